"""One tolerant reader for users' tables."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

from finwake.errors import InputError
from finwake.io.numerals import decimal_evidence, is_missing, is_number, number
from finwake.io.rows import blocks, is_closing, is_title, numeric, summaries, title_of
from finwake.io.selection import selection
from finwake.io.sheet import Row, Sheet, read_sheet
from finwake.io.units import is_unit, unit_factor

if TYPE_CHECKING:
    import pandas as pd

Array = NDArray[np.float64]

_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\))")
_SUFFIXED = re.compile(r"(.+?)(?:\s*[,/]\s*|\s+in\s+|\s+|_)(\S+)")
_COUNTER = re.compile(
    r"unnamed:?\d*|#|i|id|idx|index|row|(run|test|point|case|exp)?(no|nr|number|#|id)?\.?|番号"
)
#: What stands for a column's name in a selection of one of the blocks stacked in a file.
BLOCK = "block"


@dataclass(frozen=True, eq=False)
class DataTable:
    """A table from `read_table`. Columns are named without regard to case, spaces or underscores.

    Attributes
    ----------
    names, units
        One for each column, as written; the unit is empty if there is none. With no header, the names are
        ``column 1`` and so on.
    notes
        What was guessed or left out in reading. Show them to the user.
    blocks
        For each row, the number and any title of its block, where several are stacked in the file.
    read
        The places of the columns that have been asked for.
    """

    names: tuple[str, ...]
    units: tuple[str, ...]
    notes: tuple[str, ...]
    _rows: tuple[Row, ...]
    _sheet: Sheet
    blocks: tuple[str, ...] = ()
    _unnamed: frozenset[int] = frozenset()
    read: set[int] = field(default_factory=set, repr=False)

    @property
    def path(self) -> Path:
        """The file, with any selection of its rows."""
        return self._sheet.path

    @property
    def counters(self) -> list[int]:
        """The places of the columns that number the rows: so headed or not headed, and all different."""
        headed = [
            index
            for index, name in enumerate(self.names)
            if _COUNTER.fullmatch(_key(name)) and not self.units[index]
        ]
        cells = {index: self._cells(index) for index in sorted({*headed, *self._unnamed & {0}})}
        return [i for i, own in cells.items() if len(set(own)) == len(own) and all(map(str.isdecimal, own))]

    def labels(self, column: int) -> list[str]:
        """A column's cells, with equal values spelled alike. This does not count as reading it."""
        spellings: dict[object, str] = {}
        return [spellings.setdefault(_label_key(cell), cell) for cell in self._cells(column)]

    def where(self, kept: Sequence[bool] | NDArray[np.bool_]) -> Self:
        """The table of some of the rows."""
        return replace(
            self, _rows=tuple(compress(self._rows, kept)), blocks=tuple(compress(self.blocks, kept))
        )

    def selected(self) -> Self:
        """The rows that the end of its path asks for."""
        table = self
        for name, value in selection(self.path).items():
            if name.casefold() == BLOCK and not self.find(name):
                cells = list(table.blocks)
                kept = [
                    value == cell.partition(":")[0] or _has_words(cell.partition(":")[2], value)
                    for cell in cells
                ]
            else:
                cells = table.labels(self.column(name))
                kept = [_label_key(cell) == _label_key(value) for cell in cells]
            if not any(kept):
                known = ", ".join(list(dict.fromkeys(cells))[:12])
                raise InputError(f"{self.path}: no row's {name} is {value!r}; choose from {known}")
            table = table.where(kept)
        return table

    @property
    def lines(self) -> tuple[int, ...]:
        """The file's line number for each row."""
        return tuple(row.line for row in self._rows)

    def find(self, *names: str) -> list[int]:
        """The places of the columns that have any of these names."""
        wanted = {_key(name) for name in names}
        return [
            index
            for index, (name, unit) in enumerate(zip(self.names, self.units, strict=True))
            if wanted & {_key(name), _key(name + unit)}
        ]

    def column(self, name: str, *aliases: str) -> int:
        """The place of the one column that has this name, or one of the others."""
        found = self.find(name, *aliases)
        if len(found) > 1 and self.names.count(name) == 1 and not aliases:
            return self.names.index(name)  # t and T
        if len(found) != 1:
            fault, remedy = ("several columns", "keep one") if found else ("no column", "name one so")
            raise InputError(
                f"{self._sheet.path}: {fault} for {name!r} among {', '.join(map(repr, self.names[:30]))}; "
                f"{remedy} in the header row"
            )
        return found[0]

    def text(self, column: str | int) -> list[str]:
        """A column's cells as written."""
        self.read.add(index := self._index(column))
        return self._cells(index)

    def _cells(self, index: int) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self._rows]

    def numbers(self, column: str | int, kind: str | None = None, *, gaps: bool = False) -> Array:
        """A column's numbers.

        Parameters
        ----------
        kind
            Such as ``"length"``, ``"speed"``, ``"angle"`` or ``"ratio"``, to convert from the header's unit
            to SI units or degrees. By default the numbers are as written.
        gaps
            Whether an empty cell gives NaN, and not an error.
        """
        index = self._index(column)
        name, values = self.names[index], np.full(len(self._rows), np.nan)
        cells = self.text(index)
        marks, _ = decimal_evidence(cells)
        for place, (line, cell) in enumerate(zip(self.lines, cells, strict=True)):
            if (value := self._sheet.number(cell, line, marks)) is not None:
                values[place] = value
            elif not (gaps and is_missing(cell)):
                raise self._sheet.fault(
                    line, f"{name!r} is {cell[:40]!r}, not a number; write one, or remove the row"
                )
        try:
            return values * unit_factor(self.units[index], kind) if kind else values
        except InputError as error:
            raise InputError(f"{self._sheet.path}: column {name!r}: {error}") from None

    def to_frame(self) -> "pd.DataFrame":
        """The table as written, indexed by line number, with NaN for gaps.

        A column that is mostly numbers must be all numbers. Any other is kept as text.
        """
        import pandas as pd

        columns: dict[int, object] = {}
        for index in range(len(self.names)):
            cells = self.text(index)
            given = [cell for cell in cells if not is_missing(cell)]
            is_numeric = not given or 2 * sum(map(is_number, given)) > len(given)
            columns[index] = self.numbers(index, gaps=True) if is_numeric else cells
        return pd.DataFrame(columns, index=pd.Index(self.lines, name="line")).set_axis(self.names, axis=1)

    def _index(self, column: str | int) -> int:
        return self.column(column) if isinstance(column, str) else column


def read_table(
    path: str | Path, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> DataTable:
    """Read a table of numbers from CSV, text or xlsx, finding its encoding, separator, header and units.

    Parameters
    ----------
    path
        It may end in a choice of rows, as in ``"tank.csv [condition = loaded]"``.
    encoding
        For a file that is not Unicode. By default Shift-JIS or Windows-1252, with a note.
    decimal
        ``"."`` or ``","``, for a file in which a number such as 1,234 could be read either way.
    sheet
        The worksheet's name, if several hold numbers.

    Raises
    ------
    InputError
        Naming the line, the value and the remedy; also beyond 10 MB, 100 000 rows or a million cells.
    """
    return find_table(read_sheet(path, encoding=encoding, decimal=decimal, sheet=sheet))


def find_table(sheet: Sheet) -> DataTable:
    """The table within a sheet: its header, and the rows of data from there on that its path selects."""
    rows = [row for row in _without_margin(sheet.rows) if not row.is_rule]
    plain = [row for row in rows if not row.is_comment]
    start, width, columns = _body(sheet, plain)
    above = [row for row in rows if row.line < plain[start].line]
    body, title = plain[start:], ""
    if len(above) > 1 and not _header(sheet, above, width) and _header(sheet, above[:-1], width):
        title = title_of(above.pop())  # The first block's title stands under the header.
    header = _header(sheet, above, width)
    if width > 2 and len(header) in (0, width - 1) and _counts([row.cells[0] for row in body]):
        header = (
            [("", ""), *shorter] if len(shorter := _header(sheet, above, width - 1)) == width - 1 else header
        )
    if not header and len(body) > 1 and _is_header_of_numbers(body[0], body[1]):
        header, body = [(cell, "") for cell in body[0].cells], body[1:]
    notes = list(sheet.notes)
    while len(body) > 1 and is_closing(body[-1], width):
        notes.append(f"line {body[-1].line} left out, as it is no row of data: {body.pop().text[:40]!r}")
    among = rows[rows.index(body[0]) : len(rows) - rows[::-1].index(body[-1])]
    if skipped := [row.line for row in among if row.is_comment]:
        notes.append(f"{len(skipped)} line(s) among the data left out as comments, from line {skipped[0]}")
    # The last two lines may be names and units, or a title and names.
    heads = above[-2:] if len(above) > 1 and _header(sheet, above[-1:], width) != header else above[-1:]
    over = above[: -len(heads)] if header else above
    title = title or (title_of(over[-1]) if over else "")
    body, labels = blocks(among, title, {row.cells for row in heads} if header else set(), width, columns)
    for row in (summed := summaries(body, columns)):
        notes.append(f"line {row.line} left out, as it sums up the others: {row.text[:40]!r}")
    kept = [(row, label) for row, label in zip(body, labels, strict=True) if row not in summed]
    if not (body := [row for row, _ in kept]):
        raise InputError(f"{sheet.path}: no rows of data found; save the table as CSV or xlsx")
    _check_widths(sheet, body, len(header) or width)
    unnamed = frozenset(index for index, (name, _) in enumerate(header) if not name)
    if not header:
        _check_not_one_column(sheet, above, body)
        header = [("", "")] * width
        if above:
            notes.append(f"line {above[-1].line} is not a header of {width} names, so columns are numbered")
    names = tuple(name or f"column {index}" for index, (name, _) in enumerate(header, 1))
    units, titles = tuple(unit for _, unit in header), tuple(label for _, label in kept)
    return DataTable(names, units, tuple(notes), tuple(body), sheet, titles, unnamed).selected()


def _counts(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2 and so on, or start from 1."""
    return len(cells) > 1 and any(list(cells) == list(map(str, range(k, k + len(cells)))) for k in (0, 1))


def numbered_table(sheet: Sheet, names: Sequence[str], rows: Sequence[Row]) -> DataTable:
    """Rows whose first columns are known from the file's format."""
    return DataTable(tuple(names), ("",) * len(names), sheet.notes, tuple(rows), sheet)


def _key(name: str) -> str:
    return re.sub(r"[\s_*·\u00d7()\[\]]", "", unicodedata.normalize("NFKC", name).casefold())


def _label_key(cell: str) -> object:
    return next((value for mark in ".," if (value := number(cell, mark)) is not None), cell.casefold())


def _has_words(title: str, words: str) -> bool:
    return bool(re.search(rf"(?<![\w.]){re.escape(words)}(?![\w.])", title, re.IGNORECASE))


def _without_margin(rows: Sequence[Row]) -> list[Row]:
    """Drop the empty columns to the left of a table; a title may stand in them."""
    indents = (next(i for i, cell in enumerate(row.cells) if cell) for row in rows if any(row.cells[:-1]))
    margin = min(indents, default=0)
    return [row._replace(cells=row.cells[margin:] or row.cells) for row in rows] if margin else list(rows)


def _body(sheet: Sheet, rows: list[Row]) -> tuple[int, int, set[int]]:
    """Where the data start, how many columns they have, and which of those hold numbers."""
    sample = [(row, found) for row in rows[:: 1 + len(rows) // 500] if (found := numeric(row))]
    if not sample:
        raise InputError(f"{sheet.path}: no rows of numbers found; save the table as CSV or xlsx")
    # Weighted by their numbers, so that a long preamble does not outvote a short table.
    widths = Counter(len(row.cells) for row, found in sample for _ in found)
    width = max(widths, key=lambda each: (widths[each], each))
    typical = [found for row, found in sample if len(row.cells) == width]
    columns = {index for index in range(width) if 2 * sum(index in found for found in typical) > len(typical)}
    columns = columns or typical[-1]
    start = next(index for index, row in enumerate(rows) if 2 * len(numeric(row) & columns) > len(columns))
    # A first row with gaps or a slip in it is still data, if a header stands above it.
    top = start
    while top and numeric(rows[top - 1]) & columns and not is_title(rows[top - 1], width, columns):
        top -= 1
    headed = top and len(rows[top - 1].cells) >= width and not numeric(rows[top - 1])
    return (top if headed else start), width, columns


def _is_header_of_numbers(first: Row, second: Row) -> bool:
    """As in a matrix, whose columns are headed by stations or radii."""
    corner = first.cells[0]
    words = set(range(len(first.cells))) - numeric(first)
    return not is_number(corner) and any(
        index == 0 or not is_missing(first.cells[index]) for index in words & numeric(second)
    )


def _header(sheet: Sheet, above: list[Row], width: int) -> list[tuple[str, str]]:
    """The name and unit of each column, or nothing if the lines above the data are no header."""
    for rows in ([row for row in above if not row.is_comment], above):
        labels = [_labels(sheet, row, width) for row in rows[-2:]]
        tabbed = [[cell.strip() for cell in row.text.split("\t")] for row in rows[-2:]]
        if len(labels) == 2 and sheet.delimiter == " " and tabbed[0] == labels[0] and len(tabbed[1]) == width:
            labels[1] = tabbed[1]  # as OpenProp writes: tabs in the header, and spaces between the numbers
        if len(labels) == 2 and _fits(sheet, labels[0], width) and _are_units(labels[1], labels[0]):
            units = [unit.strip("[]()") for unit in labels[1]] + [""] * len(labels[0])
            if sheet.delimiter == " " and len(labels[1]) != len(labels[0]):
                raise sheet.fault(rows[-1].line, "not every column has a unit; write - for those with none")
            return [_with_unit(sheet, rows[-1].line, *pair) for pair in zip(labels[0], units, strict=False)]
        if labels and _fits(sheet, labels[-1], width):
            return [_name_and_unit(label) for label in labels[-1]]
    return []


def _with_unit(sheet: Sheet, line: int, label: str, unit: str) -> tuple[str, str]:
    """A column's name and unit, when a row of units lies under the names."""
    name, own = _name_and_unit(label)
    if unit in ("", "-") or unit.lower() == own.lower():
        return name, own or unit
    if is_unit(own) and own not in ("", "-"):
        raise sheet.fault(line, f"{name!r} is in {own!r} and also in {unit!r}; keep one unit")
    return label, unit


def _labels(sheet: Sheet, row: Row, width: int) -> list[str]:
    labels = [" ".join(cell.split()) for cell in row.cells]
    if row.is_comment:
        labels[0] = labels[0].lstrip("#/!% ")
    if sheet.delimiter != " ":
        return labels
    line = " ".join(labels).strip()
    readings = (
        re.findall(r"\S+(?: [\[(][^\])]*[\])])?", line) if line[:1] not in "[(" else [],
        [label for label in labels if label],
        re.split(r"\s{2,}|\t", row.text.strip("#/!% \t")),
        re.sub(r"\b(Top|Bot) Xtr", r"\1_Xtr", line).split(),
    )
    return next((reading for reading in readings if len(reading) == width), readings[1])


def _fits(sheet: Sheet, labels: list[str], width: int) -> bool:
    if sheet.delimiter == " ":
        return len(labels) == width
    return sum(map(bool, labels)) >= max(min(2, width), width / 2) or labels[:1] + labels[2:] == [""]


def _are_units(labels: list[str], names: list[str]) -> bool:
    known = [label[0] in "[(" or is_unit(label) for label in labels if label]
    return len(labels) <= len(names) and bool(known) and sum(known) > 0.7 * len(known)


def _name_and_unit(label: str) -> tuple[str, str]:
    if len(label) < 200:
        if (found := _BRACKETED.fullmatch(label)) and found[1]:
            return found[1], (found[2] or found[3] or "").strip()
        # One letter after a slash or an underscore is a symbol or a subscript, as in V/m or R_m.
        found = _SUFFIXED.fullmatch(label)
        if found and is_unit(found[2]) and found[2] != "kt" and (len(found[2]) > 1 or " " in label):
            return found[1], found[2]
    return label, ""


def _check_widths(sheet: Sheet, body: list[Row], width: int) -> None:
    for row in body:
        if len(row.cells) > width or (sheet.delimiter == " " and len(row.cells) < width):
            raise sheet.fault(
                row.line,
                f"{len(row.cells)} cells in a table of {width} columns: {row.text[:60]!r}; give every "
                "column one name and one value, and use semicolons between numbers with decimal commas",
            )


def _check_not_one_column(sheet: Sheet, above: list[Row], body: list[Row]) -> None:
    if sheet.delimiter == "," and above and all(re.fullmatch(r"-?\d+(,\d+)?", row.text) for row in body):
        raise sheet.fault(
            body[0].line,
            f"{body[0].text!r} may be one number or two; name both columns, or write decimal points",
        )
