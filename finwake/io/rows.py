"""Which rows of a table are data: not its summaries, nor the titles of the blocks stacked in it."""

import re
from collections.abc import Callable, Sequence, Set
from itertools import pairwise

import numpy as np

from finwake.io.numerals import is_missing, is_number, number
from finwake.io.sheet import Row

_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|mean|average|合計|平均):?", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(min|max)(imum)?|avg|ave|median|count|range|\N{GREEK SMALL LETTER SIGMA}|sd|var(iance)?|rms"
    r"|st(d|andard)?[ ._]*(dev(iation)?|error)?"
    r"|mean value|mittel(wert)?|summe|moyenne|\d\d%|最大値?|最小値?|標準偏差",
    re.IGNORECASE,
)
_WHOLE: dict[str, Callable[..., np.ndarray]] = {"mean": np.mean, "sum": np.sum, "min": np.min, "max": np.max}


def numeric(row: Row) -> set[int]:
    """The places of its numbers."""
    return {index for index, cell in enumerate(row.cells) if is_number(cell)}


def is_closing(row: Row, width: int) -> bool:
    """Whether a last row is a total, or a remark."""
    if _TOTAL.fullmatch(row.cells[0]):
        return True
    words = [cell for cell in row.cells if cell]
    if width == 1 or len(words) == width or numeric(row):
        return False
    return not any(re.match(r"[-+.]?[0-9]", word) for word in words)


def summaries(body: Sequence[Row], columns: Set[int]) -> list[Row]:
    """Rows labelled as a statistic, and a last one that is the sum or the mean of the others.

    In a column of names, where ``max`` may be a name, the row's numbers must bear the label out.
    """
    found, named = list[Row](), list[Row]()
    for row in body:
        place, label = next((index, cell) for index, cell in enumerate(row.cells) if cell)
        if _TOTAL.fullmatch(label) or _STATISTIC.fullmatch(label.rstrip(".:")):
            (found if place in columns or _TOTAL.fullmatch(label) else named).append(row)
    lines = {row.line for row in (*found, *named)}
    rest = [row for row in body if row.line not in lines]
    if named and any(_sums_up(row, rest, columns, ("mean", "min", "max")) for row in named):
        found += named
    while len(rest) > 4 and _sums_up(rest[-1], rest[:-1], columns, ("mean", "sum")):
        found.append(rest.pop())
    return sorted(found)


def _sums_up(row: Row, others: Sequence[Row], columns: Set[int], kinds: Sequence[str]) -> bool:
    places = sorted(numeric(row) & columns)
    if len(places) < 2 or not 1 < len(others) <= 2000:
        return False
    values = np.array([[_value(each, place) for place in places] for each in (*others, row)])
    data, own = values[:-1], values[-1]
    varies = np.ptp(data, axis=0) > 0
    if kinds[-1] == "sum" and (data == own).all(axis=1).any():  # a run made again
        return False
    decimals = [re.search(r"[.,](\d\d+)$", row.cells[place]) for place in places]
    slack = 2e-3 * np.ptp(data, axis=0) + [0.5 / 10 ** len(found[1]) if found else 0 for found in decimals]
    return varies.sum() > 1 and any(
        (abs(_WHOLE[kind](data, axis=0) - own) <= slack)[varies].all() for kind in kinds
    )


def _value(row: Row, place: int) -> float:
    cell = row.cells[place] if place < len(row.cells) else ""
    return next((value for mark in ".," if (value := number(cell, mark)) is not None), np.nan)


def is_title(row: Row, width: int, columns: Set[int]) -> bool:
    """Whether a row among the data is words about those that follow."""
    filled = [cell for cell in row.cells if cell]
    if width == 1 or not filled[0][0].isalpha() or is_missing(filled[0]):
        return False
    found = numeric(row)
    if not found:
        return len(filled) < width and not any(cell[0].isdigit() for cell in filled)
    return len(found) == 1 and (bool(re.search("[=:]", filled[0] + "".join(filled[1:2]))) and 0 in columns)


def blocks(
    rows: Sequence[Row], title: str, headers: Set[tuple[str, ...]], width: int, columns: Set[int]
) -> tuple[list[Row], list[str]]:
    """The rows of data, and the title or else the number of each one's block.

    A block ends at a title, a comment, the header again, or an empty line where those are few.
    """
    gaps = sum(after.line > before.line + 1 for before, after in pairwise(rows))
    data, labels, count, ended, last = list[Row](), list[str](), 1, False, rows[0].line
    used = {title}
    for index, row in enumerate(rows):
        after = rows[min(index + 1, len(rows) - 1)]
        if row.cells in headers or row.is_comment or _heads(row, after, headers, width, columns):
            title = "" if data and not ended else title
            title, ended = title if row.cells in headers else title_of(row), bool(data)
        else:
            if not ended and row.line > last + 1 and data and 3 * gaps < len(rows):
                title, ended = "", True
            if ended:
                count, ended = count + 1, False
                title = "" if title in used else title
                used.add(title)
            data.append(row)
            labels.append(f"{count}: {title}" if title else str(count))
        last = row.line
    return data, labels


def _heads(row: Row, after: Row, headers: Set[tuple[str, ...]], width: int, columns: Set[int]) -> bool:
    """Whether a row is a block's title. A word over each number of the next row is another table's header."""
    if after.cells in headers and row.cells[0][:1].isalpha():
        return len(numeric(row)) < max(len(columns), 2)
    return is_title(row, width, columns) and not (1 < len(row.cells) == len(after.cells) and not numeric(row))


def title_of(row: Row) -> str:
    """A line's words, without a comment's sign."""
    return " ".join(filter(None, row.cells)).strip("#!/% ")[:80]
