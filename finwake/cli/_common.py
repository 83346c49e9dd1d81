"""What all commands share: options, output, and how errors and warnings reach the user."""

import codecs
import dataclasses
import functools
import io
import json
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

from finwake.errors import FinwakeError, InputError, KeyFault

if TYPE_CHECKING:
    from finwake.description.source import Source
    from finwake.subjects.subject import Answer

_SPELLED = {
    "±": "+/-",
    "°": " deg",
    "²": "2",
    "³": "3",
    "\N{MINUS SIGN}": "-",
    "\N{MULTIPLICATION SIGN}": "x",
}

JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="PATH", help="Where to write.", show_default=False)
]
DesignArgument = Annotated[Path, typer.Argument(metavar="DESIGN", help="The design file.")]
SubjectOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="What to work on, where the file describes several things.")
]


@contextmanager
def opened(design: Path) -> Iterator["Source"]:
    """Read a design file, and meanwhile give any fault at one of its keys the file's name and the line."""
    from finwake.description.source import read_source

    source = read_source(design)
    with source.faults():
        yield source


def parsed(option: str, text: str | None, kind: str) -> float | None:
    """The value of an option that takes a number with a unit."""
    from finwake.io.units import quantity

    try:
        return None if text is None else quantity(text, kind)
    except InputError as error:
        raise InputError(f"--{option.replace('_', '-')}: {error}") from None


def answer(found: "Answer", as_json: bool) -> None:
    """Print what a subject found."""
    emit(found.result, as_json, found.rows)


def emit(result: Mapping[str, Any], as_json: bool, rows: Iterable[tuple[str, object]] | None = None) -> None:
    """Print a command's result: one JSON object, or a table of ``rows`` (by default, of the whole result)."""
    if as_json:
        print(json.dumps(_plain(result), indent=2, allow_nan=False))
        return
    table = list(_flatten(_plain(result)) if rows is None else rows)
    width = max((len(label) for label, _ in table), default=0)
    for label, value in table:
        print(_printable(f"{label:<{width}}  {_text(_plain(value))}".rstrip()))


def note(message: str) -> None:
    """Print progress or advice on standard error."""
    print(_printable(message), file=sys.stderr, flush=True)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command tidy warnings, and one message and an exit status for each expected error."""

    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        tolerate_encoding()
        with warnings.catch_warnings():
            warnings.showwarning = _warning_printer()
            try:
                command(*args, **kwargs)
            except KeyFault as fault:
                _fail(f"error: {fault.key}: {fault}", 2)
            except InputError as error:
                _fail(f"error: {error}", 2)
            except FinwakeError as error:
                _fail(f"error: {error}", 1)
            except BrokenPipeError:
                raise  # Typer ends quietly when the reader of a pipe has left.
            except OSError as error:
                _fail(
                    f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}", 1
                )
            except KeyboardInterrupt:
                _fail("interrupted", 130)

    return run


def tolerate_encoding() -> None:
    """Have a character that the terminal lacks spelled out or escaped."""

    def spelled(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        lacking = error.object[error.start : error.end]
        return "".join(_SPELLED.get(each) or ascii(each)[1:-1] for each in lacking), error.end

    codecs.register_error("finwake", spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="finwake")


def _fail(message: str, status: int) -> NoReturn:
    note(message)
    raise typer.Exit(status)


def _warning_printer() -> Callable[..., None]:
    seen: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if not any(text.startswith(str(message)) for text in seen):
            seen.add(str(message))
            note(f"warning: {message}")

    return show


def _plain(value: Any) -> Any:
    """The value in JSON's own types, with None for a number that is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = dataclasses.asdict(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _flatten(result: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in result.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _text(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"
    return ", ".join(map(_text, value)) if isinstance(value, list) else str(value)


def _printable(text: str) -> str:
    """Users' text must not drive the terminal, so control characters are shown as escapes."""
    return "".join(c if c.isprintable() or c in "\n\t" else ascii(c)[1:-1] for c in text)
