"""Section coordinates and polars, as airfoil programs write them."""

import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from finwake.errors import InputError
from finwake.io.accounting import account, check_one_curve
from finwake.io.numerals import is_number
from finwake.io.selection import selecting
from finwake.io.sheet import Row, Sheet, read_sheet
from finwake.io.table import BLOCK, Array, DataTable, find_table, numbered_table

_MOST_POINTS = 10_000
_AERODYN = re.compile(r"\bNumAlf\b|Number of airfoil tables", re.IGNORECASE)
_REYNOLDS = re.compile(r"\bRe\s*=\s*([0-9]{1,9}[.,]?[0-9]*)\s*e\s*([0-9])\b", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class SectionPoints:
    """A section's ``name``, if any, and its ``points``: tail, upper face, nose, lower face, tail."""

    name: str
    points: Array


@dataclass(frozen=True, eq=False)
class PolarTable:
    """Lift and drag coefficients at rising angles in degrees, and the Reynolds number if the file has one."""

    angles: Array
    lift: Array
    drag: Array
    reynolds: float | None


def read_section(path: str | Path) -> SectionPoints:
    """Read a Selig or Lednicer file, or a table of x and y in either order of points. Nothing is rescaled."""
    sheet = read_sheet(path)
    rows = [row._replace(cells=_cells(row)) for row in sheet.rows if not row.is_comment]
    counted = [row for row in rows if len(row.cells) == 3 and all(map(is_number, row.cells))]
    if (
        len(counted) > 6
        and all(row.cells[0].isdecimal() for row in counted)
        and len({r.cells[0] for r in counted}) == len(counted)
    ):
        rows = [row._replace(cells=row.cells[1:]) if len(row.cells) == 3 else row for row in rows]
    start = next((index for index, row in enumerate(rows) if _is_point(row)), len(rows))
    body = rows[start:]
    while body and not re.match(r"[-+.\d\u2212]", body[-1].cells[0]) and not _is_slip(body[-1]):
        body.pop()
    if not 7 <= len(body) <= _MOST_POINTS:
        raise InputError(
            f"{path}: {len(body)} points found; a section needs 7 to {_MOST_POINTS} lines of x and y"
        )
    for row in body:
        if len(row.cells) != 2:
            raise sheet.fault(row.line, f"{row.text[:60]!r} is not a point; write x and y alone")
    table = numbered_table(sheet, ("x", "y"), body)
    points = np.column_stack([table.numbers("x"), table.numbers("y")])
    if np.abs(points).max() > 1e6:
        raise InputError(f"{path}: a coordinate is over a million; check the numbers")
    titles = [" ".join(row.cells) for row in rows[:start] if not re.match(r"(?i)x(/c)?\b", row.cells[0])]
    name = "".join(filter(str.isprintable, titles[-1]))[:60] if titles else ""
    if sheet.notes and not name.isascii():
        warnings.warn(f"{path}: not UTF-8, so the name {name!r} is a guess; save it as UTF-8", stacklevel=2)
    return SectionPoints(name, _loop(sheet, points, table.lines))


def _cells(row: Row) -> tuple[str, ...]:
    """A point's line may be parted otherwise than the rest are, or end in a remark."""
    cells, words = tuple(filter(None, row.cells)), tuple(re.split(r"[#!]", row.text)[0].split())
    return (
        words
        if len(words) == 2 and all(map(is_number, words)) and not _is_point(row._replace(cells=cells))
        else cells
    )


def _is_slip(row: Row) -> bool:
    return len(row.cells) == 2 and is_number(row.cells[1]) and bool(re.search("[0-9]", row.cells[0]))


def _is_point(row: Row) -> bool:
    """A first point with a slip in it counts too, or it would pass for a title."""
    return len(row.cells) == 2 and all(re.match(r"[-+\u2212]?[.,]?[0-9]", cell) for cell in row.cells)


def _loop(sheet: Sheet, points: Array, lines: tuple[int, ...]) -> Array:
    counts, x = points[0], points[1:, 0]
    # Lednicer's counts look like a point, but the nose follows them.
    if np.all(counts == counts.round()) and counts.min() >= 2 and x[0] - x.min() < 0.1 * np.ptp(x):
        if counts.sum() != len(x):
            raise sheet.fault(
                lines[0],
                f"{counts[0]:g} and {counts[1]:g} points are announced, but {len(x)} follow; mend the counts",
            )
        points, lines = points[1:], lines[1:]
    x = points[:, 0]
    if x[0] - x.min() < 0.1 * np.ptp(x):
        jump = int(np.argmin(np.diff(x))) + 1
        if x[jump - 1] - x[jump] < 0.9 * np.ptp(x):
            raise sheet.fault(
                lines[0],
                "the points start at the nose but are not two faces, each from nose to tail; list them so, "
                "or as one loop that starts and ends at the tail",
            )
        points = np.vstack([points[:jump][::-1], points[jump:]])
    points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
    x, y = points.T
    return points if x @ np.roll(y, -1) >= y @ np.roll(x, -1) else points[::-1]


def read_polar(path: str | Path) -> PolarTable:
    """Read an XFOIL, XFLR5 or AeroDyn polar, or any table with columns alpha, CL and CD."""
    sheet = read_sheet(path)
    preamble = " ".join(row.text for row in sheet.rows[:20])
    computed = "calculated polar" in preamble.lower()
    if any(_AERODYN.search(row.text) for row in sheet.rows):
        table, preamble = _aerodyn_table(sheet)
    else:
        table = _program_table(sheet) if computed else find_table(sheet)
    angles = table.numbers(
        table.column("alpha", "\u03b1", "aoa", "angle", "angle of attack", "迎角"), "angle"
    )
    lift = table.numbers(table.column("CL", "lift coefficient", "揚力係数"), "ratio")
    drag = table.numbers(table.column("CD", "drag coefficient", "抗力係数"), "ratio")
    if not computed:
        check_one_curve(table, angles, lift, "lift", floor=np.abs(lift).max())
    # XFOIL appends each run, so an angle may come again; the later result stands.
    latest: dict[float, int] = {}
    for index, (line, angle) in enumerate(zip(table.lines, angles, strict=True)):
        if abs(angle) > 180 or abs(lift[index]) > 6 or not 0 <= drag[index] <= 4:
            raise sheet.fault(
                line,
                f"alpha {angle:g}, CL {lift[index]:g} and CD {drag[index]:g} are not a section's; "
                "give degrees and plain coefficients",
            )
        other = latest.get(angle, index)
        if not computed and (lift[other], drag[other]) != (lift[index], drag[index]):
            raise sheet.fault(line, f"alpha {angle:g} comes again with other values; keep one polar a file")
        latest[angle] = index
    order = [latest[angle] for angle in sorted(latest)]
    if len(order) < 3 or np.ptp(angles) < 2 or np.ptp(lift) > 0.5 * np.ptp(angles):
        raise InputError(
            f"{path}: a polar needs three or more angles over at least 2 degrees; if they are in radians, "
            "head the column alpha [rad]"
        )
    account(table, "Cm", "CDp", "Top_Xtr", "Bot_Xtr", "CL/CD", "L/D")
    found = _REYNOLDS.search(preamble)
    fixed = found and not re.search(r"(?i)reynolds number\s*~", preamble)
    reynolds = float(f"{found[1].replace(',', '.')}e{found[2]}") if found and fixed else None
    return PolarTable(angles[order], lift[order], drag[order], reynolds or None)


def _aerodyn_table(sheet: Sheet) -> tuple[DataTable, str]:
    """The one that the path selects, and its Reynolds number as XFOIL would state it."""
    rows, labels, count, title, ended, announced = [], list[str](), 0, "", True, {}
    for row in (row for row in sheet.rows if not row.is_comment):
        words = row.text.partition("!")[0].replace(",", " ").split()
        if len(words) > 2 and all(map(is_number, words)):
            count, ended = count + ended, False
            rows.append(row._replace(cells=tuple(words[:3])))
            labels.append(f"{count}: {title}")
            continue
        ended = True
        if len(words) > 1 and is_number(words[0]):
            if words[1] == "Re" or "reynolds number in millions" in row.text.lower():
                title = f"Re = {float(words[0]):.6f} e 6"
            elif words[1].lower() == "numalf":
                announced[count + 1] = row.line, words[0]
    for index, (line, size) in announced.items():
        if size != str(own := sum(label.startswith(f"{index}:") for label in labels)):
            raise sheet.fault(line, f"{size} angles are announced, but {own} follow; mend the table")
    table = numbered_table(replace(sheet, decimal="."), ("alpha", "CL", "CD"), rows)
    if (
        len(found := list(dict.fromkeys((table := replace(table, blocks=tuple(labels)).selected()).blocks)))
        != 1
    ):
        raise InputError(
            f"{sheet.path}: it holds {len(found)} polars ({'; '.join(found)}); "
            f"{selecting(sheet.path, BLOCK, '1')}"
        )
    return table, found[0]


def _program_table(sheet: Sheet) -> DataTable:
    """Some versions of XFLR5 write more values than names, but the first three never change."""
    for index, row in enumerate(sheet.rows):
        if [cell.lower() for cell in row.cells[:3]] == ["alpha", "cl", "cd"]:
            body = [each for each in sheet.rows[index + 1 :] if not (each.is_rule or each.is_comment)]
            for each in body:
                if len(each.cells) != len(body[0].cells):
                    raise sheet.fault(each.line, f"{each.text[:60]!r} is not a whole row; mend or remove it")
            return numbered_table(sheet, ("alpha", "CL", "CD"), body)
    return find_table(sheet)
