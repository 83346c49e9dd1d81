"""A text file or a worksheet as rows of cells, before any meaning is given to them."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from finwake.errors import InputError
from finwake.io.numerals import decimal_evidence, is_number, number, tidy
from finwake.io.tecplot import is_tecplot, tecplot_lines
from finwake.io.text import decode, read_bytes

MEGABYTES, _UNPACKED_MEGABYTES, _ROWS, _COLUMNS, _CELLS = 10, 50, 100_000, 1000, 1_000_000
_DELIMITERS = ("\t", ";", "|", ",", " ")
_RUN_TOGETHER = re.compile(r"(?=.*[0-9])(?=.*[\s,;|])[-+0-9.eE\s,;|]+")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|//|!|%\s")
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')


class Row(NamedTuple):
    """The cells of one line, without the empty ones at its end."""

    line: int
    cells: tuple[str, ...]
    text: str

    @property
    def is_comment(self) -> bool:
        """Whether the line begins with a comment sign."""
        return bool(_COMMENT.match(self.cells[0]))

    @property
    def is_rule(self) -> bool:
        """Whether the line is only a drawn rule."""
        return "---" in self.text.replace("=", "-") and not self.text.strip("-=+:|,; \t")


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that hold anything. ``delimiter`` is a space for any white space, and empty in a workbook."""

    path: Path
    rows: tuple[Row, ...]
    delimiter: str
    decimal: str | None
    notes: tuple[str, ...]

    def fault(self, line: int, message: str) -> InputError:
        """The error for one line."""
        return InputError(f"{self.path}, {'line' if self.delimiter else 'row'} {line}: {message}")

    @cached_property
    def _evidence(self) -> tuple[set[str], bool]:
        return decimal_evidence(cell for row in self.rows if not row.is_comment for cell in row.cells)

    def number(self, cell: str, line: int, column: Set[str]) -> float | None:
        """The number in a cell, if any. One such as 1,234 is refused unless something settles it.

        ``column`` holds the decimal marks that the other cells of its column prove.
        """
        if self.decimal:
            return number(cell, self.decimal)
        point, comma = number(cell, "."), number(cell, ",")
        if point is None or comma is None or point == comma:
            return comma if point is None else point
        own, (marks, grouped) = "." if "." in cell else ",", self._evidence
        if {own} in (column, marks) or (not marks and own == "." and self.delimiter != ";"):
            return number(cell, own)
        if len(marks) == 1 and grouped:
            return number(cell, *marks)
        raise self.fault(
            line,
            f"{cell!r} may be {min(point, comma, key=abs):g} or {max(point, comma, key=abs):g}; give the "
            "decimal mark, or save the file with decimal points and no thousands separators",
        )


def read_sheet(
    path: str | Path, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> Sheet:
    """Split a file into cells. Its kind is found from its content, not its name."""
    path = Path(path)
    if decimal not in (None, ".", ","):
        raise InputError(f'the decimal mark is "." or ",", not {decimal!r}')
    raw, note = read_bytes(path, MEGABYTES), None
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or password-protected workbook; save it as xlsx or CSV")
    if raw.startswith(b"PK\x03\x04"):
        rows, delimiter = _workbook_rows(raw, path, sheet), ""
    else:
        text, note = decode(raw, path, encoding)
        if text.count("\n") > _ROWS or sum(map(text.count, ",;|\t")) > 2 * _CELLS:
            raise _too_large(path)
        lines = text.split("\n")
        if declared := re.fullmatch(r'"?sep=([\t;|, ])"?', lines[0], re.IGNORECASE):
            lines[0] = ""
        if is_tecplot(lines):
            rows, delimiter, decimal = _rows(tecplot_lines(lines, path), path), "\t", "."
        else:
            delimiter = declared[1] if declared else _delimiter(lines)
            rows = _rows(_split(lines, delimiter, path), path)
    if not rows:
        raise InputError(f"{path}: the file is empty; check the path")
    return Sheet(path, rows, delimiter, decimal, (note,) if note else ())


def _too_large(path: Path) -> InputError:
    return InputError(
        f"{path}: over {_ROWS} rows, {_COLUMNS} columns or {_CELLS} cells; keep only the part that is needed"
    )


def _rows(found: Iterable[tuple[int, Sequence[str], str]], path: Path) -> tuple[Row, ...]:
    kept, count = [], 0
    for entry in found:
        kept.append(entry)
        count += len(entry[1])
        if len(entry[1]) > _COLUMNS or count > _CELLS or entry[0] > _ROWS + 1:
            raise _too_large(path)
    rows = []
    for line, untidy, text in kept:
        cells = [tidy(cell) for cell in untidy]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, tuple(cells), text))
    return tuple(rows)


def _words(line: str) -> list[str]:
    if '"' not in line and line.isascii():
        return line.split()
    # A no-break space between digits separates thousands, not columns.
    line = re.sub("(?<=[0-9])[\u00a0\u202f](?=[0-9]{3}(?![0-9]))", "'", line)
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _split(lines: list[str], delimiter: str, path: Path) -> Iterator[tuple[int, list[str], str]]:
    if delimiter == " ":
        yield from ((index, _words(line), line) for index, line in enumerate(lines, 1))
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            swallowed = lines[start + 1 : reader.line_num]
            if any(sum(map(is_number, line.split(delimiter))) > 1 for line in swallowed[:-1]) or (
                swallowed and '"' not in swallowed[-1]
            ):
                raise csv.Error
            yield start + 1, cells, lines[start]
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f"{path}, line {start + 1}: a quotation mark is not closed, or a cell is too long; mend the line"
        ) from None


def _delimiter(lines: list[str]) -> str:
    """The separator under which the lines look most like rows of numbers."""
    filled = [line[:1000] for line in lines if line.strip() and not _COMMENT.match(line)]
    sample = filled[:: 1 + len(filled) // 200]
    scores = {each: sum(_likeness(line, each) for line in sample) for each in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else ";"


def _likeness(line: str, delimiter: str) -> float:
    if delimiter == " ":
        cells = _words(line)
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    cells = [cell for cell in map(tidy, cells) if cell]
    numeric = [is_number(cell) for cell in cells]
    words = [cell for cell, found in zip(cells, numeric, strict=True) if not found]
    if len(cells) < 2 or any(_RUN_TOGETHER.fullmatch(word) for word in words):
        return 0.0
    # Commas and spaces also occur within cells; tabs and semicolons seldom do.
    stronger = _DELIMITERS[: _DELIMITERS.index(delimiter)]
    outranked = any(mark in line.strip() for mark in stronger if mark != ",")
    return sum(numeric) / len(cells) * (0.1 if outranked else 1)


def _workbook_rows(raw: bytes, path: Path, name: str | None) -> tuple[Row, ...]:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).infolist()) > (
            _UNPACKED_MEGABYTES * 1_000_000
        ):
            raise InputError(f"{path}: over {_UNPACKED_MEGABYTES} MB unpacked; save the one sheet as CSV")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            chosen = [
                page
                for page in book.worksheets
                if (page.title.casefold() == name.casefold() if name else page.sheet_state == "visible")
            ]
            pages = {page.title: rows for page in chosen if (rows := _rows(_cells(page), path))}
    except InputError:
        raise
    except Exception:  # a damaged archive or its XML can fail in any way at all
        raise InputError(f"{path}: not a readable xlsx workbook; save it again as xlsx or CSV") from None
    tables = [rows for rows in pages.values() if any(is_number(cell) for row in rows for cell in row.cells)]
    if len(tables) != 1:
        raise InputError(
            f"{path}: {'several sheets hold' if tables else 'no chosen sheet holds'} numbers; name one of "
            f"{', '.join(map(repr, book.sheetnames))} as the sheet, or save it alone"
        )
    return tables[0]


def _cells(page: Any) -> Iterator[tuple[int, list[str], str]]:
    page.reset_dimensions()  # some programs record them wrongly, which would cut the table short
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        cells = ["" if value is None else _cell_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells, " ".join(cells)


def _cell_text(value: object) -> str:
    text = str(value)
    # A stored number is never ambiguous, and a fourth decimal keeps it so.
    return text + "0" if isinstance(value, float) and re.search(r"\.[0-9]{3}$", text) else text
