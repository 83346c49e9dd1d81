"""The bytes of a user's file, and the text that they stand for."""

import codecs
import os
import re
from pathlib import Path

from finwake.errors import InputError
from finwake.io.selection import without_selection

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Two kana or kanji together, or a sign whose first byte Western text has no use for.
_JAPANESE = re.compile("[\u3041-\u30ff\u4e00-\u9fff]{2}|[\u00b0\u0391-\u03c9\u3000-\u30ff\uff01-\uff5e]")
_HALF_WIDTH_KANA = re.compile("[\uff61-\uff9f\ue000-\uf8ff]")


def read_bytes(path: Path, megabytes: int) -> bytes:
    """The content of an ordinary file of at most this size."""
    try:
        path = path if os.path.lexists(path) else Path(without_selection(str(path)))
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not an ordinary file; give the path of one")
        if path.stat().st_size > megabytes * 1_000_000:
            raise InputError(f"{path}: over {megabytes} MB, too large for this kind of file; check the path")
        return path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}; check the path") from None


def marked_encoding(raw: bytes) -> str | None:
    """The Unicode encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    even, odd = raw[:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > min(len(raw), 2000) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(raw: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with plain line ends, and a note if its encoding had to be guessed."""
    name, note = marked_encoding(raw) or encoding, None
    try:
        text = raw.decode(name or "utf-8")
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; give one such as cp932 or cp1252") from None
    except UnicodeError:
        if name:
            raise InputError(f"{path}: not valid {name} text; save the file again as UTF-8") from None
        text, guess = _legacy(raw)
        note = f"not UTF-8, so read as {guess}; if names look wrong, give the encoding or save as UTF-8"
    if "\0" in text:
        raise InputError(f"{path}: not text; save it as text, or a table as xlsx")
    return plain_lines(text).rstrip("\x1a"), note


def plain_lines(text: str) -> str:
    """The text without byte-order marks, and with line feeds for line ends."""
    return re.sub("\r+\n|\r", "\n", text.replace("\ufeff", ""))


def _legacy(raw: bytes) -> tuple[str, str]:
    """Digits and separators are the same in every such code page, so a wrong guess spoils only words."""
    try:
        text = raw.decode("cp932")
    except UnicodeDecodeError:
        text = ""
    if len(_JAPANESE.findall(text)) > len(_HALF_WIDTH_KANA.findall(text)) / 4:
        return text, "Shift-JIS"
    text = raw.decode("utf-8", errors="replace")
    if sum(not character.isascii() for character in text) >= 2 * text.count("\ufffd"):
        return text, "damaged UTF-8"
    return raw.decode("cp1252", errors="replace"), "Windows-1252"
