"""The text files that function objects write: comment lines, then rows of numbers."""

import gzip
import io
import re
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from finwake.errors import InputError
from finwake.postproc.scientific import scientific_rows

Array = NDArray[np.float64]

LARGEST_FILE = 2**31
LONGEST_LINE = 2**22
_BLOCK = 2**18  # What is made from one then stays in the processor's cache.
_SEPARATORS = bytes.maketrans(b"(),\r", b"    ")
_ROW = re.compile(rb"^[ \t\r]*[^#\s].*", re.MULTILINE)


@dataclass(frozen=True)
class DataFile:
    """One file's comments (without ``#``), its first row as written, and its numbers by (column, row)."""

    path: Path
    comments: tuple[str, ...]
    first_row: str
    columns: Array

    @property
    def names(self) -> list[str]:
        """The words after ``Time`` in the header, if there is such a line."""
        return time_line(self.comments).split()


def time_line(comments: tuple[str, ...]) -> str:
    """What follows ``Time`` on the last comment line that begins with it."""
    found = [match[1] for line in comments if (match := re.match(r"time\b(?!\s*:)(.*)", line, re.IGNORECASE))]
    return found[-1].strip() if found else ""


def blocks(path: Path, largest: int | None = None) -> Iterator[bytes]:
    """A plain or gzipped text file in pieces of whole lines. Only the last can lack its line end."""
    largest = largest or LARGEST_FILE
    if not path.is_file():
        raise InputError(f"{path}: there is no such file; check the path")
    too_large = InputError(f"{path} is larger than the limit of {largest / 2**20:g} MiB; thin or split it")
    if path.stat().st_size > largest:
        raise too_large
    try:
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            while block := file.read(_BLOCK):
                rest = file.readline(LONGEST_LINE)
                if len(rest) == LONGEST_LINE:
                    raise InputError(f"{path} has a line longer than 4 MiB; is it OpenFOAM's text output?")
                if file.tell() > largest:
                    raise too_large
                yield (block + rest).removeprefix(b"\xef\xbb\xbf")
                if not (rest or block).endswith(b"\n"):
                    return  # A running solver may add the other half of this line at any moment.
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} cannot be read ({error}); check its permissions or restore it") from None


def whole_lines(path: Path, largest: int | None = None, closing: tuple[str, ...] = ()) -> Iterator[str]:
    """A file's lines. A last one with no line end is dropped with a warning, unless it is in ``closing``."""
    for block in blocks(path, largest):
        *lines, cut = block.decode(errors="replace").split("\n")
        yield from lines
        if cut.strip() in closing:
            yield cut
        elif cut.strip():
            _warn_of_cut(path)


def read_data(path: Path, titled: bool = False, growing: bool = False) -> DataFile:
    """Read a file whose rows all hold the same count of numbers. Brackets and commas count as spaces.

    A last line that was cut short is dropped with a warning unless the file is known to be ``growing``.
    Any other bad line is an `InputError`. In a ``titled`` file, a first line of words is a comment although
    it has no ``#``.
    """
    comments: list[str] = []
    first, parts, pieces = b"", [], blocks(path)
    block, index = next(pieces, b""), 0
    if titled and block[:1].isalpha():
        block = b"#" + block
    while block:
        following = next(pieces, b"")
        if not first:
            row = _ROW.search(block)
            comments += _comments(block[: row.start()] if row else block)
            first = row[0] if row else b""
        if first and not following:
            whole = _without_cut_line(block, first)
            if len(whole) < len(block) and not growing:
                _warn_of_cut(path)
            block = whole
        if first and b"#" in block:
            _check_comments(path, block, time_line(tuple(comments)))
        if first and _ROW.search(block):
            parts.append(_numbers(path, block, index, _count(first)).T)
        block, index = following, index + 1
    columns = np.empty((_count(first) or 1, sum(part.shape[1] for part in parts)))
    if parts:
        np.concatenate(parts, axis=1, out=columns)
    return DataFile(path, tuple(comments), first.decode(errors="replace").strip(), columns)


def _warn_of_cut(path: Path) -> None:
    """Say that a file's last line was left out."""
    warnings.warn(f"{path}: the last line is cut short and was dropped", stacklevel=2)


def _comments(header: bytes) -> list[str]:
    return [line.strip().lstrip("#").strip() for line in header.decode(errors="replace").splitlines()]


def _count(line: bytes) -> int:
    return len(line.partition(b"#")[0].translate(_SEPARATORS).split())


def _check_comments(path: Path, block: bytes, header: str) -> None:
    """Files that were joined end to end may change their columns, or have a header in a cut row."""
    for line in block[: block.rfind(b"\n") + 1].split(b"\n"):
        row, mark, comment = line.partition(b"#")
        names = time_line(tuple(_comments(comment))) if mark else ""
        if (mark and row[-1:].strip()) or (names and names.split() != header.split()):
            raise InputError(
                f"{path}: another header begins at {line[:60].decode(errors='replace')!r}; "
                "keep each run in a file of its own"
            )


def _without_cut_line(block: bytes, first: bytes) -> bytes:
    start = block.rstrip().rfind(b"\n") + 1
    last = block[start:]
    if last.lstrip().startswith(b"#") or not last.strip():
        return block
    # A number with nothing after it may have lost digits or its exponent.
    closed = b"\n" in last or (last.endswith(b")") and last != first)
    if closed and _count(last) >= _count(first) and last.count(b")") >= first.count(b")"):
        return block
    return block[:start]


def _numbers(path: Path, block: bytes, index: int, width: int) -> Array:
    text = block.translate(_SEPARATORS)
    if (quick := scientific_rows(text, width)) is not None:
        return quick.T
    try:
        values = np.loadtxt(io.BytesIO(text), ndmin=2, encoding="latin-1")
        if values.shape[1] == width:
            return values
    except ValueError:
        pass
    before = sum(piece.count(b"\n") for _, piece in zip(range(index), blocks(path), strict=False))
    for number, line in enumerate(block.split(b"\n"), before + 1):
        if fault := _fault(line, width):
            raise InputError(f"{path}, line {number}: {fault}; mend or delete that line")
    raise InputError(f"{path} is not a table of numbers; give a file that a function object wrote")


def _fault(line: bytes, width: int) -> str | None:
    words = line.partition(b"#")[0].translate(_SEPARATORS).split()
    for word in words:
        try:
            float(word.replace(b"_", b"?"))
        except ValueError:
            return f"{word[:30].decode(errors='replace')!r} is not a number"
    return f"{len(words)} numbers where the first row has {width}" if words and len(words) != width else None
