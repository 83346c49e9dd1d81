"""Rows chosen by a column's value, written after a table's path: ``tank.csv [condition = loaded]``."""

import re
from pathlib import Path

_SUFFIX = re.compile(r"\s*\[([^\[\]=]+=[^\[\]]*)\]\s*$")


def without_selection(name: str) -> str:
    """The file's own path."""
    return _SUFFIX.sub("", name)


def selection(path: Path | str) -> dict[str, str]:
    """The value asked of each column."""
    found = _SUFFIX.search(str(path))
    pairs = (pair.partition("=") for pair in re.split(r"[,;](?=[^,;=]+=)", found[1])) if found else ()
    return {name.strip(): value.strip(" '\"") for name, _, value in pairs}


def selecting(path: Path | str, column: str, value: str) -> str:
    """How to ask for some rows, as advice."""
    chosen = ", ".join(f"{name} = {own}" for name, own in (selection(path) | {column: value}).items())
    return f'choose rows by naming the file as "{Path(without_selection(str(path))).name} [{chosen}]"'
