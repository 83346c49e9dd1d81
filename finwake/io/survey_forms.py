"""Wake surveys that are not a row for each point on circles: matrices, and Cartesian grids."""

import re
import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from finwake.errors import InputError
from finwake.io.numerals import is_number
from finwake.io.rows import title_of
from finwake.io.sheet import Row, Sheet
from finwake.io.table import Array, numbered_table

_LABEL = re.compile(r"^(?:r/R|r|theta|phi|angle)\s*[=:_ ]\s*|\s*(?:R|deg|°)$", re.IGNORECASE)
_COMPONENTS = {
    "tangential": r"tangential|\b[vu]_?(t|theta|θ)\b",
    "radial": r"radial|\b[vu]_?r\b",
    "axial": r"\b[vu]_?[xa]\b|1\s*-\s*w|axial(?! wake)",
    "deficit": r"wake fraction|axial wake|\bw_?[xan]?\b",
}


class Matrix(NamedTuple):
    """Values by (radius, angle). ``words`` are those above it and in its corner."""

    words: str
    radii: Array
    angles: Array
    values: Array


def numbers_of(sheet: Sheet, rows: list[Row], width: int) -> Array:
    """Rows of as many numbers each, by (column, row)."""
    for row in rows:
        if len(row.cells) != width:
            raise sheet.fault(row.line, f"{len(row.cells)} values where the counts call for {width}; mend it")
    table = numbered_table(sheet, [f"column {index + 1}" for index in range(width)], rows)
    return np.array([table.numbers(index) for index in range(width)])


def matrices(sheet: Sheet) -> Iterator[Matrix]:
    """Each block whose first row places its columns: radii across and angles down, or the other way."""
    rows, words, index = [row for row in sheet.rows if not row.is_rule], "", 0
    while index < len(rows):
        head, index = rows[index], index + 1
        end = next((k for k in range(index, len(rows)) if not _is_body(rows[k], rows[index])), len(rows))
        width = len(rows[index].cells) if end > index + 1 else 0
        labels = [_LABEL.sub("", cell) for cell in head.cells[max(len(head.cells) - width + 1, 0) :]]
        if (
            width < 3
            or len(labels) != width - 1
            or not all(map(is_number, labels))
            or _is_body(head, rows[index])
        ):
            words = "" if _is_body(head, head) else f"{words} {title_of(head)}"
            continue
        top = numbers_of(sheet, [head._replace(cells=tuple(labels))], width - 1)[:, 0]
        side, *values = numbers_of(sheet, rows[index:end], width)
        words = " ".join([words, *head.cells[: -len(labels)]])
        down = _is_angles(side) and not _is_angles(top)
        radii, angles, grid = (top, side, np.array(values)) if down else (side, top, np.array(values).T)
        yield Matrix(words, np.sort(radii), np.sort(angles), grid[np.argsort(radii)][:, np.argsort(angles)])
        words, index = "", end


def _is_body(row: Row, first: Row) -> bool:
    return len(row.cells) == len(first.cells) and is_number(row.cells[0])


def _is_angles(values: Array) -> bool:
    return bool(np.ptp(values) >= 90 and values.min() <= 15)


def components(sheet: Sheet, found: list[Matrix]) -> dict[str, Array]:
    """The matrices by what their titles say that they hold."""
    named: dict[str, Array] = {}
    for matrix in found:
        name = next(
            (n for n, words in _COMPONENTS.items() if re.search(words, matrix.words, re.IGNORECASE)), None
        )
        inner, outer = matrix.values[[0, -1]].mean(axis=1)
        if name is None and len(found) == 1 and outer > max(0.55, inner):
            warnings.warn(
                f"{sheet.path}: the matrix has no title, and is taken as the axial velocity", stacklevel=2
            )
            name = "axial"
        name, values = ("axial", 1 - matrix.values) if name == "deficit" else (name, matrix.values)
        same = np.array_equal(matrix.radii, found[0].radii) and np.array_equal(matrix.angles, found[0].angles)
        if name is None or name in named or not same:
            break
        named[name] = values
    if len(named) < len(found) or "axial" not in named:
        raise InputError(
            f"{sheet.path}: its matrices are not told apart; give them the same radii and angles, and a "
            "title "
            "each: Vx or wake fraction, and any Vt and Vr"
        )
    return named


def on_circles(sheet: Sheet, points: Array, velocities: Array) -> tuple[Array, Array, Array]:
    """Radii, angles from +z towards +y, and values by (component, radius, angle), from points in radii.

    The cross-flow comes back as its parts along the growing angle and outward.
    """
    from scipy.interpolate import LinearNDInterpolator

    low, high = points.min(axis=0), points.max(axis=0)
    if len(np.unique(points, axis=0)) < len(points):
        raise InputError(f"{sheet.path}: a point of the grid comes again; give one plane of one test")
    side = 0 if min(-low[0], high[0]) > 0.1 else 1 if high[0] > -low[0] else -1
    reach = min(-low[1], high[1], min(-low[0], high[0]) if not side else max(-low[0], high[0]), 2.0)
    if reach < 0.7 or low[0] > 0.1 or high[0] < -0.1:
        raise InputError(
            f"{sheet.path}: the grid does not cover the disc; measure y and z from the shaft's axis"
        )
    radii = np.linspace(0.1, reach * (1 - 1e-9), 24)
    angles = np.arange(0.0, 360, 5) if not side else np.arange(0.0, 181, 5) + 180 * (side < 0)
    sin, cos = np.sin(np.radians(angles)), np.cos(np.radians(angles))
    y, z = np.outer(radii, sin).clip(low[0], high[0]), np.outer(radii, cos)
    axial, *across = np.moveaxis(LinearNDInterpolator(points, velocities)(y, z), -1, 0)
    values = np.array(
        [axial, *([across[0] * cos - across[1] * sin, across[0] * sin + across[1] * cos] if across else [])]
    )
    whole = np.isfinite(values).all(axis=(0, 2))
    return radii[whole], angles, values[:, whole]
