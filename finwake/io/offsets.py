"""Tables of offsets: PDSTRIP's sections, a boatbuilder's named lines, a list of points, or a grid."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from finwake.errors import InputError
from finwake.io.numerals import is_missing, is_number
from finwake.io.sheet import Row, Sheet, read_sheet
from finwake.io.table import Array
from finwake.io.units import unit_factor

_EIGHTHS = re.compile(r"(\d+)-(\d+)-(\d+)([+-]?)")
_UNIT = re.compile(r"[\[(_ /](mm|cm|m|ft|in)[\])]?$", re.IGNORECASE)
_LABEL = re.compile(r"^(?:[xz]|wl|st|stn|station)\s*[=:. ]\s*|\s*(?:mm|cm|m|ft|in)$", re.IGNORECASE)
_FRACTION = re.compile(r"(?:(\d+)(?:[ -]|(?=\d\N{FRACTION SLASH})))?(\d)[/\N{FRACTION SLASH}](\d)")
_BASE, _ENDS = ("bl", "base", "baseline", "base line", "keel"), ("ap", "fp")
_AXES = ("x", "y|half.?(?:breadth|beam).*", "z|height.*")
_FORMS = (
    "give columns x, y, z; or a grid of half-breadths with each row's x in its first column and the "
    "waterlines' heights in its first row; or PDSTRIP's sections; or named lines in feet-inches-eighths"
)


@dataclass(frozen=True, eq=False)
class Offsets:
    """One side of a hull, and what its file says of units and direction.

    Attributes
    ----------
    stations, sections
        The x of each station, and its (y, z) points in the file's order.
    across
        How a section runs between its points: ``"straight"``; ``"fair"`` but for sharp corners; or
        ``"waterlines"``, where y is a fair function of z.
    waterline
        The z of the design waterline.
    numbered
        The number of the last station, where the stations may be counted from 0 and not measured.
    """

    stations: Array
    sections: Sequence[Array]
    across: Literal["straight", "fair", "waterlines"]
    notes: tuple[str, ...]
    unit: str | None = None
    forward: str | None = None
    waterline: float | None = None
    numbered: int | None = None


def read_offsets(path: Path) -> Offsets:
    """Read any of the four forms, told apart by their content. The stations come back in rising order."""
    sheet = read_sheet(path)
    rows = [row for row in sheet.rows if not row.is_comment and not row.is_rule]
    if any(re.fullmatch(r"\d+\W+(T|F|true|false)\W+[-\d.,]+.*", _joined(row), re.I) for row in rows[:5]):
        found = _pdstrip(sheet, rows)
    elif any(row.cells[0].lower().startswith("height") for row in rows) and any(
        _EIGHTHS.fullmatch(cell) for row in rows for cell in row.cells
    ):
        found = _named_lines(sheet, rows)
    else:
        found = _plain(sheet, rows)
    order = np.argsort(found.stations)
    if len(order) < 2 or not np.diff(found.stations[order]).all():
        raise InputError(f"{path}: needs two stations or more, each at an x of its own; check the stations")
    sections = [found.sections[index] for index in order]
    return replace(found, stations=found.stations[order], sections=sections, notes=sheet.notes + found.notes)


def _joined(row: Row) -> str:
    return " ".join(row.cells)


def _number(sheet: Sheet, line: int, cell: str) -> float:
    value = sheet.number(cell, line, frozenset())
    if value is None:
        raise sheet.fault(line, f"{cell!r} is not a number; mend it")
    return value


def _pdstrip(sheet: Sheet, rows: list[Row]) -> Offsets:
    words = [(row.line, word) for row in rows for word in _joined(row).split()]
    start = next(
        k for k, (_, word) in enumerate(words) if word.strip(".").lower() in ("t", "f", "true", "false")
    )
    count, place = int(_number(sheet, *words[start - 1])), start + 1

    def take(size: int) -> Array:
        nonlocal place
        place += size
        if size < 1 or place > len(words):
            raise sheet.fault(words[-1][0], f"the file ends before its {count} sections do; check the counts")
        return np.array([_number(sheet, *word) for word in words[place - size : place]])

    waterline, stations, sections = take(1)[0], [], []
    for _ in range(count):
        x, size, gaps = take(3)
        if gaps or size % 1:
            raise sheet.fault(
                words[place - 1][0],
                "expected x, a count of points and 0 gaps; check the counts, or give a multihull as STL",
            )
        stations.append(x)
        sections.append(take(2 * int(size)).reshape(2, -1).T)
    if place < len(words) and is_number(words[place][1]):
        raise sheet.fault(words[place][0], f"numbers follow the last of {count} sections; check the counts")
    note = "read as PDSTRIP sections: metres, x forward, z up"
    return Offsets(np.array(stations), sections, "fair", (note,), "m", "+x", float(waterline))


def _inches(sheet: Sheet, line: int, cell: str) -> float:
    if is_missing(cell) or cell.lower() == "x":
        return np.nan
    found = _EIGHTHS.fullmatch(cell)
    if not found or int(found[2]) > 11 or int(found[3]) > 7:
        raise sheet.fault(line, f"{cell!r} is not feet-inches-eighths such as 2-8-6; mend it, or write x")
    return 12 * int(found[1]) + int(found[2]) + int(found[3]) / 8 + {"+": 1, "-": -1, "": 0}[found[4]] / 16


def _named_lines(sheet: Sheet, rows: list[Row]) -> Offsets:
    head = next((row for row in rows if re.match(r"length|\W*station", _joined(row), re.I)), None)
    if head is None:
        raise InputError(f"{sheet.path}: add a row that begins length,station and gives the stations' places")
    stated = all(_EIGHTHS.fullmatch(cell) for cell in head.cells[2:])
    stations = np.array([(_inches if stated else _number)(sheet, head.line, cell) for cell in head.cells[2:]])
    lines = _lines(sheet, rows[rows.index(head) + 1 :], len(stations))
    notes = ["read as named lines in feet-inches-eighths, joined by straight sections"]
    level = {name: (np.nanmean(line[:, 1]), np.nanmean(line[:, 0])) for name, line in lines.items()}
    if "sheer" in level and level["sheer"][0] < np.median([height for height, _ in level.values()]):
        lines = {name: line * (1, -1) for name, line in lines.items()}
        level = {name: (-height, width) for name, (height, width) in level.items()}
        notes.append("the sheer has the smallest heights, so they are taken as measured downward")
    names = sorted(lines, key=level.__getitem__)
    if "sheer" in names and (above := names[names.index("sheer") + 1 :]):
        names = names[: -len(above)]
        notes.append(f"left out above the sheer: {', '.join(above)}")
    if len(names) < 2 or any(np.isnan(lines[name]).any() for name in names):
        gaps = ", ".join(name for name in names if np.isnan(lines[name]).any())
        raise InputError(
            f"{sheet.path}: the hull needs two lines or more, each with a height and a width at every "
            f"station; fill the gaps in {gaps or 'the table'}"
        )
    net = np.stack([lines[name] for name in names], axis=1)
    if not stated:
        feet = np.ptp(stations) < 2.5 * net[..., 0].max()
        stations = stations * (12 if feet else 1)
        notes.append(f"the stations are taken to be in {'feet' if feet else 'inches'}, to suit the beam")
    titles = [cell.lower() for row in rows[: rows.index(head)][-1:] for cell in row.cells[2:]]
    bow = next((k for k, title in enumerate(titles[: len(stations)]) if title in ("stem", "bow", "fp")), None)
    forward = None if bow is None else "-x" if stations[bow] < stations.mean() else "+x"
    return Offsets(stations, list(net), "straight", tuple(notes), "in", forward)


def _lines(sheet: Sheet, rows: list[Row], count: int) -> dict[str, Array]:
    """The (width, height) of each named line at each station."""
    lines: dict[str, Array] = {}
    axis, seen = None, set()
    for row in rows:
        if len(row.cells) < 3:
            continue
        if block := row.cells[0].lower():
            axis = 1 if block.startswith("height") else 0 if re.match("width|half|breadth", block) else None
        name = row.cells[1].lower()
        if axis is None or len(row.cells) > count + 2 or (name, axis) in seen:
            raise sheet.fault(
                row.line,
                f"expected heights or widths, a line's name not yet used, and {count} offsets; mend it",
            )
        seen.add((name, axis))
        values = [_inches(sheet, row.line, cell) for cell in row.cells[2:]]
        lines.setdefault(name, np.full((count, 2), np.nan))[: len(values), axis] = values
    if lone := [name for name, line in lines.items() if np.isnan(line).all(axis=0).any()]:
        raise InputError(f"{sheet.path}: the line {lone[0]!r} needs both heights and widths; add the other")
    return lines


def _plain(sheet: Sheet, rows: list[Row]) -> Offsets:
    for index, row in enumerate(sheet.rows):
        names = _heading(row)
        columns = [
            next((k for k, (name, _) in enumerate(names) if re.fullmatch(axis, name)), -1) for axis in _AXES
        ]
        if min(columns) >= 0:
            below = [each for each in sheet.rows[index + 1 :] if not each.is_comment and not each.is_rule]
            return _points(
                sheet, [r for r in below if r.cells != row.cells], columns, [names[k][1] for k in columns]
            )
    numeric = [row for row in rows if sum(is_number(_bare(cell)) for cell in row.cells) >= 2]
    if len(numeric) < 3:
        raise InputError(f"{sheet.path}: not a table of offsets; {_FORMS}")
    rows = rows[rows.index(numeric[0]) : rows.index(numeric[-1]) + 1]
    if all(len(row.cells) == 3 for row in rows) and is_number(rows[0].cells[0]):
        found = _points(sheet, rows, [0, 1, 2], [None] * 3)
        return replace(found, notes=("no heading names the columns, so they are read as x, y and z",))
    return _grid(sheet, rows)


def _heading(row: Row) -> list[tuple[str, str | None]]:
    """Each column's name and unit."""
    names: list[tuple[str, str | None]] = []
    for cell in row.cells[1:] if row.cells[0] == "#" else row.cells:
        unit = _UNIT.search(cell := cell.lower().lstrip("# "))
        if unit and not unit.start() and names:  # White space has parted a name from its unit.
            names[-1] = names[-1][0], unit[1]
        else:
            names.append((cell[: unit.start()].strip(), unit[1]) if unit else (cell, None))
    return names


def _points(sheet: Sheet, rows: list[Row], columns: list[int], units: list[str | None]) -> Offsets:
    if rows and len(rows[0].cells) > max(columns) and not any(map(is_number, rows[0].cells)):
        units = [rows[0].cells[column].strip("[]()-").lower() or None for column in columns]
        rows = rows[1:]
    while rows and len(rows[-1].cells) == 1 and not is_number(rows[-1].cells[0]):
        rows = rows[:-1]
    if short := next((row for row in rows if len(row.cells) <= max(columns)), None):
        raise sheet.fault(short.line, "needs x, y and z; fill the row or remove it")
    points = np.array([[_number(sheet, row.line, row.cells[k]) for k in columns] for row in rows]).reshape(
        -1, 3
    )
    if stated := next(filter(None, units), None):
        try:
            points = points * [unit_factor(unit or stated, "length") for unit in units]
        except InputError as error:
            raise InputError(f"{sheet.path}: {error}") from None
    stations = np.unique(points[:, 0])
    if len(points) < 2 * len(stations):
        raise InputError(f"{sheet.path}: the points do not fall on stations of one x each; {_FORMS}")
    sections = [points[points[:, 0] == x, 1:] for x in stations]
    return Offsets(
        stations, sections, "fair", ("read as x, y, z points by station",), "m" if stated else None
    )


def _bare(cell: str) -> str:
    """A station's or a waterline's label, as a number if it is one, or as ``ap`` or ``fp``."""
    text = _LABEL.sub("", cell)
    if found := _FRACTION.fullmatch(text):
        return str(int(found[1] or 0) + int(found[2]) / max(int(found[3]), 1))
    word = text.lower().replace(".", "")
    return "0" if word in _BASE else word if word in _ENDS else text


def _places(sheet: Sheet, labels: list[tuple[int, str]]) -> Array:
    """The numbers of a row or column of labels. A perpendicular is where its neighbours' numbers put it."""
    found = np.array([np.nan if cell in _ENDS else _number(sheet, line, cell) for line, cell in labels])
    for index in np.flatnonzero(np.isnan(found)):
        if len(found) > 3 and index in (0, len(found) - 1):
            near, far = found[1:3] if index == 0 else found[-2:-4:-1]
            found[index] = 2 * near - far if near * (2 * near - far) >= 0 else 0
        elif len(found) > 3:
            found[index] = np.floor(min(found[index - 1], found[index + 1])) + 1
    return found


def _numbering(stations: Array, corner: str, named: list[float]) -> tuple[float, int] | None:
    """The first perpendicular's number, and the count of spaces to the other, if the stations are counted."""
    steps = np.diff(np.sort(stations))
    counted = steps.max() <= 2 and np.median(steps) in (0.5, 1) and np.ptp(stations) >= 4
    if len(named) == 2 and counted:
        return min(named), round(abs(named[1] - named[0]))
    if last := next((n for n in (20, 10) if n in stations and 0 in stations and stations.max() < 1.1 * n), 0):
        return 0, last
    if counted and re.match(r"\W*(st|sec|fr|no\b|nr\b)", corner):
        whole = stations[stations % 1 == 0]
        first = max(whole.min(), 0) if len(whole) else 0
        return first, round(stations.max() // 1 - first)
    return None


def _grid(sheet: Sheet, rows: list[Row]) -> Offsets:
    head, *body = rows
    width = max(len(row.cells) for row in body) - 1
    titles = [cell for cell in head.cells if is_number(_bare(cell)) or _bare(cell) in _ENDS][-width:]
    corner = " ".join(head.cells[: len(head.cells) - len(titles)]).lower()
    labels = [(head.line, _bare(cell)) for cell in titles], [(row.line, _bare(row.cells[0])) for row in body]
    top, side = (_places(sheet, each) for each in labels)
    places = zip([*labels[0], *labels[1]], [*top, *side], strict=True)
    ends = {name: float(place) for (_, name), place in places if name in _ENDS}
    if (
        len(top) < width
        or not all((np.diff(np.sort(axis)) > 0).all() for axis in (top, side))
        or not ((np.diff(top) > 0).all() or (np.diff(top) < 0).all())
    ):
        raise sheet.fault(head.line, f"this row and the first column do not place each offset once; {_FORMS}")
    table = np.full((len(side), len(top)), np.nan)
    for index, row in enumerate(body):
        if sheet.delimiter == " " and len(row.cells) <= len(top):
            raise sheet.fault(row.line, "has too few offsets; write - for each that is missing")
        values = [
            np.nan if is_missing(c) or c.lower() == "x" else _number(sheet, row.line, c)
            for c in row.cells[1:]
        ]
        if any(value < 0 for value in values):
            raise sheet.fault(row.line, "a half-breadth cannot be negative; mend it")
        table[index, : len(values)] = values
    by_row = bool(re.match(r"x|st", corner)) or (
        not re.match(r"z|wl|water|height", corner) and np.ptp(side) > np.ptp(top)
    )
    stations, heights, table = (side, top, table) if by_row else (top, side, table.T)
    order = [index for index in np.argsort(heights) if not np.isnan(table[:, index]).all()]
    if len(order) < 2:
        raise sheet.fault(head.line, "needs two waterlines or more that have offsets; add some")
    table, heights = table[:, order], heights[order]
    notes = [f"read as a grid of half-breadths with a station in each {'row' if by_row else 'column'}"]
    if blanks := int(np.isnan(table).sum()):
        notes.append(
            f"{blanks} blank offsets: no hull below a station's first, and upright sides above its last"
        )
    widest = np.nan_to_num(table).max()
    sections = [np.column_stack([_filled(line, heights, widest), heights]) for line in table]
    units = set(re.findall(r"(?<![a-z])(mm|cm|m|ft|in)(?![a-z])", " ".join([corner, *titles]).lower()))
    if len(units) > 1:
        raise sheet.fault(head.line, "names several units; give stations, heights and offsets in one")
    measured = re.search(r"\bx", corner) or (units and not re.search(r"\bst", corner))
    first, last = (None if measured else _numbering(stations, corner, list(ends.values()))) or (0, None)
    forward = next(
        ("+x" if (at > stations.mean()) == (name == "fp") else "-x" for name, at in ends.items()), None
    )
    unit = min(units, default=None)
    return Offsets(stations - first, sections, "waterlines", tuple(notes), unit, forward, numbered=last)


def _filled(line: Array, heights: Array, widest: float) -> Array:
    given = ~np.isnan(line)
    if not given.any():
        return np.zeros_like(line)
    # A station that is narrow, or closing in, ends at the top of a bulb and not at the deck.
    last = line[given][-1]
    upright = last >= 0.8 * line[given].max() and last > 0.25 * widest
    return np.interp(heights, heights[given], line[given], left=0, right=last if upright else 0)
