"""An OpenFOAM dictionary as the solver reads it: includes taken in, macros expanded, later entries winning.

foamlib parses one file as it is written, and does none of that. What only the solver can work out, such
as ``#calc`` or an entry under ``#if``, comes back as text that is no number.
"""

import gzip
import re
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from finwake.errors import InputError
from finwake.postproc.timeseries import NUMBER

#: By keyword: a dictionary of the same kind, or the words of the value.
Entries = dict[str, Any]
_COMMENT = re.compile(r'("(?:[^"\\\n]|\\.)*")|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_TOKEN = re.compile(
    r'#\{.*?#\}|\$\{[^}]*\}|"(?:[^"\\]|\\.)*"|#include(?:Func|Model)\s+[\w.]+(?:\s*\((?:[^()]|\([^()]*\))*\))?'
    r"|\[[^\]]*\]|[A-Za-z][\w.]*\([^\s;{}]*\)|[{}();]|[^\s{}();]+",
    re.DOTALL,
)
_INCLUDES = ("#include", "#includeIfPresent", "#sinclude")
_DEEPEST, _MOST_WORDS, _UNKNOWN = 30, 10_000, "?"


def head_of(file: Path, size: int) -> bytes:
    """The start of a file or of its gzipped twin; empty if there is neither."""
    zipped = file.with_name(file.name + ".gz")
    if not file.is_file() and not zipped.is_file():
        return b""
    try:
        with file.open("rb") if file.is_file() else gzip.open(zipped) as stream:
            return stream.read(size)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise InputError(f"{zipped} is damaged; restore it or choose another time") from None


def text_of(file: Path, size: int = 2_000_000) -> str:
    """The same as text, without comments."""
    return _COMMENT.sub(lambda found: found[1] or " ", head_of(file, size).decode(errors="replace"))


def read_dictionary(file: Path, case: Path) -> Entries:
    """The entries of a file of the ``case``; none if it is absent."""
    entries: Entries = {}
    _parse(deque(_TOKEN.findall(text_of(file))), [entries], [file], case)
    return entries


def numbers(words: object) -> list[float]:
    """The numbers of a value, without its name and dimensions. There are none if any is not known."""
    if not isinstance(words, list):
        return []
    dimensions = [index for index, word in enumerate(words) if word.startswith("[")]
    if (
        dimensions and dimensions[-1] == len(words) - 1
    ):  # A unit, as in 36 [km/h], is the solver's to convert.
        return numbers(words[:-1]) if words[-1] in ("[m]", "[m/s]", "[kg/m^3]", "[m/s^2]") else []
    rest = [
        word for word in words[dimensions[-1] + 1 if dimensions else 0 :] if word not in ("(", ")", "uniform")
    ]
    return [float(word) for word in rest] if all(re.fullmatch(NUMBER, word) for word in rest) else []


def is_off(entries: Entries) -> bool:
    """Whether a function object is switched off."""
    off = ("false", "off", "no", "n", "f", "none", "0")
    return any(entries.get(key) in [[word] for word in off] for key in ("enabled", "active"))


def nested(entries: Entries) -> Iterator[Entries]:
    """The dictionary and all within it."""
    yield entries
    for value in entries.values():
        if isinstance(value, dict):
            yield from nested(value)


def _parse(tokens: deque[str], scopes: list[Entries], files: list[Path], case: Path) -> None:
    """Fill the last of ``scopes``, up to its closing brace."""
    own, doubtful = scopes[-1], 0
    if len(scopes) + len(files) > _DEEPEST:
        raise InputError(f"{files[-1]} includes itself, or is nested too deeply; mend it")
    while tokens and (key := tokens.popleft()) != "}":
        if key in ("(", ")", ";"):
            continue
        if key in _INCLUDES and tokens:
            file = _included(tokens.popleft(), files[-1], case)
            _parse(deque(_TOKEN.findall(text_of(file))), scopes, [*files, file], case)
        elif key.startswith(("#includeFunc", "#includeModel")):
            _function(key, scopes, files, case)
        elif key.startswith("#"):
            doubtful += key.startswith("#if") - (key == "#endif")
            count = 2 if key == "#ifeq" else int(key not in ("#else", "#endif"))
            for word in [tokens.popleft() for _ in range(min(count, len(tokens)))]:
                own.pop(word if key == "#remove" else "", None)
        elif key.startswith("$") and isinstance(found := _looked_up(key, scopes), dict):
            own |= deepcopy(found)
        elif tokens and tokens[0] == "{":
            tokens.popleft()
            own[key] = inner = own[key] if isinstance(own.get(key), dict) else {}
            _parse(tokens, [*scopes, inner], files, case)
        else:
            value = _value(tokens, scopes)
            own[key] = [_UNKNOWN] if doubtful else value


def _value(tokens: deque[str], scopes: list[Entries]) -> Any:
    words: list[str] = []
    depth = 0
    while tokens and (depth > 0 or tokens[0] not in (";", "}")):
        word = tokens.popleft()
        depth += (word in ("(", "{")) - (word in (")", "}"))
        found = _looked_up(word, scopes) if word.startswith("$") else None
        if isinstance(found, dict) and not words:
            return deepcopy(found)
        words += found[: _MOST_WORDS - len(words)] if isinstance(found, list) else [word]
    return words


def _looked_up(macro: str, scopes: list[Entries]) -> Any:
    name = macro[1:].strip("{}")
    for scope in scopes[:1] if name[:1] in (":", "/", "!") else scopes[::-1]:
        for path in ([name], re.split("[./]", name.lstrip(":/!."))):
            found: Any = scope
            with suppress(KeyError, TypeError):
                for part in path:
                    found = found[part]
                if not any(found is outer for outer in scopes):
                    return found
    return None


def _included(name: str, beside: Path, case: Path) -> Path:
    root = re.compile(r"^(?:<case>|\$FOAM_CASE|\$\{FOAM_CASE\})/|^<(system|constant)>/")
    name = name.strip('"')
    if found := root.match(name):
        return case / (found[1] or "") / name[found.end() :]
    return beside.parent / name


def _function(directive: str, scopes: list[Entries], files: list[Path], case: Path) -> None:
    """``#includeFunc name(key = value, ...)``, with the case's own file of that name if there is one."""
    name = re.split(r"[\s(]+", directive)[1]
    arguments = "".join(f"{key} {value};" for key, value in re.findall(r"(\w+)\s*=\s*([^\s,()]+)", directive))
    own = scopes[-1][name] = {}
    text = text_of(file := case / "system" / name) + arguments
    _parse(deque(_TOKEN.findall(text)), [*scopes, own], [*files, file], case)
