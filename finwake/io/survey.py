"""Wake surveys: velocities on circles round the shaft, in the file's own angles and signs."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from finwake.errors import InputError
from finwake.io.accounting import account
from finwake.io.numerals import is_number
from finwake.io.sheet import Row, Sheet, read_sheet
from finwake.io.survey_forms import components, matrices, numbers_of, on_circles
from finwake.io.table import BLOCK, Array, DataTable, find_table
from finwake.io.units import unit_factor


def _velocity(*stems: str) -> tuple[str, ...]:
    return tuple(stem + over for stem in stems for over in ("", "/V", "/Vs", "/Vm", "/V0", "/U", "/U0"))


_RADIUS = ("r/R", "r", "radius", "半径")
_ANGLE = ("angle", "theta", "phi", "\u03b8", "\u03c6", "position angle", "角度")
_AXIAL = _velocity("Vx", "Va", "Ux", "Ua", "u", "axial")
_DEFICIT = ("w", "wx", "wa", "wake", "wake fraction")
_TANGENTIAL = _velocity("Vt", "Ut", "Vtheta", "V\u03b8", "tangential")
_RADIAL = _velocity("Vr", "Ur", "radial")
_ACROSS = _velocity("Vy", "Uy", "v"), _velocity("Vz", "Uz", "w")
_TITLED = re.compile(
    r"(?P<name>\br\s*/\s*R|\br\b|radius|)\s*[=:]?\s*(?P<value>\d*[.,]?\d+)\s*(?P<unit>mm|cm|m|R|%)?\s*$"
)
_MOST_POINTS = 200, 1441


@dataclass(frozen=True, eq=False)
class WakeSurvey:
    """A survey as its file gives it.

    Attributes
    ----------
    radii, angles
        Rising fractions of the propeller's radius, and rising degrees.
    axial, tangential, radial
        Fractions of the ship's speed, shaped (radii, angles). A component that the file lacks is None.
    from_grid
        Whether the file is Cartesian. Angles then run from +z towards +y, the tangential velocity runs with
        them, and the radial one outward.
    """

    radii: Array
    angles: Array
    axial: Array
    tangential: Array | None
    radial: Array | None
    from_grid: bool = False


def read_wake_survey(path: str | Path, radius: float | None = None) -> WakeSurvey:
    """Read a row for each point, on circles or on a grid; blocks by radius; or a matrix for each component.

    The propeller's ``radius``, in metres, is needed if the file places its points by lengths.
    """
    sheet = read_sheet(path)
    rows = [row for row in sheet.rows if not row.is_comment and any(map(is_number, row.cells))]
    counts = next((index for index in range(min(len(rows) - 1, 10)) if _are_counts(*rows[index:][:2])), None)
    if counts is not None:
        survey = _from_blocks(sheet, rows[counts:])
    elif found := list(matrices(sheet)):
        named, unit = components(sheet, found), re.search(r"[\[(](mm|cm|m)[\])]", found[0].words)
        radii = _in_radii(sheet, found[0].radii, found[0].words, unit[1] if unit else "", radius)
        survey = WakeSurvey(
            radii, found[0].angles, named["axial"], named.get("tangential"), named.get("radial")
        )
    else:
        table = find_table(sheet)
        is_grid = not table.find(*_ANGLE) and all(table.find(name, f"{name}/R") for name in "yz")
        survey = (_from_grid if is_grid else _from_table)(table, sheet, radius)
    radii, angles = survey.radii, survey.angles
    if not (2 <= len(radii) <= _MOST_POINTS[0] and 3 <= len(angles) <= _MOST_POINTS[1]):
        raise InputError(
            f"{path}: {len(radii)} radii and {len(angles)} angles; a survey needs 2 to {_MOST_POINTS[0]} "
            f"radii and 3 to {_MOST_POINTS[1]} angles"
        )
    if not (radii[0] >= 0 and 0.5 <= radii[-1] <= 5 and np.all(np.diff(radii) > 0)):
        raise InputError(f"{path}: radii run from {radii[0]:g} to {radii[-1]:g}; give them rising, as r/R")
    if not (np.all(np.diff(angles) > 0) and 90 <= np.ptp(angles) <= 360.01):
        raise InputError(
            f"{path}: angles run from {angles[0]:g} to {angles[-1]:g}; give rising degrees within one turn, "
            "or head the column angle [rad]"
        )
    parts = [part for part in (survey.axial, survey.tangential, survey.radial) if part is not None]
    if (fastest := np.abs(parts).max()) > 3:
        raise InputError(f"{path}: a velocity is {fastest:g}; give fractions of the ship's speed")
    return survey


def _are_counts(row: Row, following: Row) -> bool:
    whole = len(row.cells) == 2 and all(cell.isascii() and cell.isdigit() for cell in row.cells)
    return whole and all(is_number(cell) for cell in following.cells if cell)


def _from_blocks(sheet: Sheet, rows: list[Row]) -> WakeSurvey:
    rings, rays = (int(cell[:9]) for cell in rows[0].cells)
    radii = numbers_of(sheet, [rows[1]._replace(cells=tuple(filter(None, rows[1].cells)))], rings)[:, 0]
    if not rays or len(rows) - 2 != 3 * rays:
        raise sheet.fault(
            rows[0].line,
            f"three blocks of {rays} angles are announced, but {len(rows) - 2} rows follow; mend the counts",
        )
    values = numbers_of(sheet, rows[2:], rings + 1)
    angles = values[0, :rays]
    for index in np.flatnonzero(values[0] != np.tile(angles, 3))[:1]:
        raise sheet.fault(
            rows[2 + index].line,
            f"angle {values[0, index]:g} where the first block has {angles[index % rays]:g}; make them alike",
        )
    axial, tangential, radial = np.split(values[1:], 3, axis=1)
    return WakeSurvey(radii, angles, axial, tangential, radial)


def _in_radii(sheet: Sheet, values: Array, name: str, unit: str, radius: float | None) -> Array:
    """Distances from the shaft over the propeller's radius. With no unit, they have what suits it."""
    sizes, unit = np.abs(values), unit.strip("-")

    def suits(scale: float) -> bool:
        return bool(sizes.min() * scale <= 0.45 and 0.8 <= sizes.max() * scale <= 2.5)

    if unit in ("", "%"):
        own = 0.01 if unit else 1.0
        lengths = [u for u in ("m", "mm") if radius and suits(unit_factor(u, "length") / radius)]
        if (
            unit
            or "/r" in name.lower()
            or not lengths
            or (lengths == ["m"] and abs((radius or 1) - 1) < 0.02)
        ):
            return values * own
        read = (
            "as shares of the propeller's radius" if suits(own) else f"in {lengths[0]}, to suit the propeller"
        )
        warnings.warn(
            f"{sheet.path}: its radii are read {read}; head them r/R or r [{lengths[0]}]", stacklevel=3
        )
        if suits(own):
            return values
        unit = lengths[0]
    try:
        scale = unit_factor(unit, "length") / (radius or np.inf)
    except InputError as error:
        raise InputError(f"{sheet.path}: {error}") from None
    if not 0.6 <= sizes.max() * scale <= 5:
        size = f", which do not suit a propeller of radius {radius:g} m" if radius else ""
        raise InputError(
            f"{sheet.path}: its points reach {sizes.max():g} {unit} from the shaft{size}; divide by the "
            "radius of the "
            "surveyed ship's or model's propeller, and head the column r/R"
        )
    return values * scale


def _radii(table: DataTable, sheet: Sheet, radius: float | None) -> Array:
    """Each row's, from its column or from the title of its block."""
    titles = [_TITLED.search(label.partition(":")[2]) for label in table.blocks]
    found = [title for title in titles if title]
    if table.find(*_RADIUS) or len(found) < len(titles):
        column = table.column(*_RADIUS)
        return _in_radii(sheet, table.numbers(column), table.names[column], table.units[column], radius)
    values = np.array([float(title["value"].replace(",", ".")) for title in found])
    unit = found[0]["unit"] or ""
    return _in_radii(sheet, values, "r/R" if unit == "R" else found[0]["name"], unit.strip("R"), radius)


def _from_grid(table: DataTable, sheet: Sheet, radius: float | None) -> WakeSurvey:
    y, z = (table.column(name, f"{name}/R") for name in "yz")
    if table.units[y] != table.units[z]:
        raise InputError(f"{sheet.path}: y and z are in different units; give them in one")
    points = np.column_stack([table.numbers(y), table.numbers(z)])
    points = _in_radii(sheet, points, table.names[y], table.units[y], radius)
    crossed = bool(table.find(*_ACROSS[0]))
    axial = (
        _axial(table) if not crossed or not table.find("w") else table.numbers(table.column(*_AXIAL), "ratio")
    )
    across = [table.numbers(table.column(*names), "ratio") for names in _ACROSS if crossed]
    if not crossed:
        _check_nothing_unread(table, sheet)
    radii, angles, values = on_circles(sheet, points, np.column_stack([axial, *across]))
    account(table)
    tangential, radial = values[1:] if crossed else (None, None)
    return WakeSurvey(radii, angles, values[0], tangential, radial, from_grid=True)


def _axial(table: DataTable) -> Array:
    if table.find(*_DEFICIT) and not _speeds(table):
        return 1 - table.numbers(table.column(*_DEFICIT), "ratio")
    return table.numbers(table.column(*(_speeds(table) or _AXIAL)), "ratio")


def _from_table(table: DataTable, sheet: Sheet, radius: float | None) -> WakeSurvey:
    radii, ring = np.unique(_radii(table, sheet, radius), return_inverse=True)
    angles, ray = np.unique(table.numbers(table.column(*_ANGLE), "angle"), return_inverse=True)
    seen: dict[tuple[int, int], int] = {}
    for line, point in zip(table.lines, zip(ring, ray, strict=True), strict=True):
        if seen.setdefault(point, line) != line:
            raise sheet.fault(
                line,
                f"the point of line {seen[point]} comes again; keep one of them, or choose the rows of one "
                "test",
            )
    if len(seen) < len(radii) * len(angles):
        i, j = next(point for point in np.ndindex(len(radii), len(angles)) if point not in seen)
        raise InputError(
            f"{sheet.path}: no row for r/R {radii[i]:g} at {angles[j]:g} degrees; give every radius the "
            "same angles"
        )

    def grid(column: Array) -> Array:
        values = np.empty((len(radii), len(angles)))
        values[ring, ray] = column
        return values

    axial = grid(_axial(table))
    tangential, radial = (
        grid(table.numbers(table.column(*names), "ratio")) if table.find(*names) else None
        for names in (_TANGENTIAL, _RADIAL)
    )
    if tangential is None or radial is None:
        _check_nothing_unread(table, sheet)
    account(table, BLOCK, *_DEFICIT, "1-w")
    return WakeSurvey(radii, angles, axial, tangential, radial)


def _speeds(table: DataTable) -> tuple[str, ...]:
    return next((names for names in (_AXIAL, ("1-w",)) if table.find(*names)), ())


def _check_nothing_unread(table: DataTable, sheet: Sheet) -> None:
    """A cross-flow under another name must not be taken for none."""
    known = {*table.read, *table.counters, *table.find(*_AXIAL, "1-w", *_DEFICIT)}
    for index, name in enumerate(table.names):
        if index not in known and is_number(table.labels(index)[0]):
            raise InputError(
                f"{sheet.path}: column {name!r} is not understood; give the cross-flow as tangential and "
                "radial velocities, Vt and Vr, or remove the column"
            )
