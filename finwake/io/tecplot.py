"""Tecplot's text files, as the lines of a plain table with a titled block for each zone."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from finwake.errors import InputError

Line = tuple[int, list[str], str]
_START = re.compile(r"\s*VARIABLES\s*=", re.IGNORECASE)
_ZONE = re.compile(r"\s*ZONE\b", re.IGNORECASE)


def is_tecplot(lines: list[str]) -> bool:
    """Whether its variables are declared as Tecplot's are."""
    return any(map(_START.match, lines[:30]))


def tecplot_lines(lines: list[str], path: Path) -> Iterator[Line]:
    """The number, cells and text of each. Zones may be packed by point or by variable."""
    start = next(index for index, line in enumerate(lines) if _START.match(line))
    declared, zones = _START.sub("", lines[start]), list[tuple[int, list[str], list[tuple[int, list[str]]]]]()
    for number, line in enumerate(lines[start + 1 :], start + 2):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        is_data = bool(re.match(r"\s*[-+]?\.?\d", line))
        if _ZONE.match(line) or (is_data and not zones):
            zones.append((number - is_data, [], []))
        if is_data:
            zones[-1][2].append((number, line.replace(",", " ").split()))
        elif zones:
            zones[-1][1].append(line)
        elif line.lstrip().startswith(('"', ",")):
            declared += " " + line
    names = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([^\s,"]+)', declared)]
    yield start + 1, names, declared
    for number, settings, data in zones:
        header = " ".join(settings)
        if len(zones) > 1:
            title = re.search(r'\bT\s*=\s*(?:"([^"]*)"|([^\s,]+))', header, re.IGNORECASE)
            yield number, [text := f"# {title[1] or title[2] if title else ''}"], text
        yield from _points(header, data, len(names), f"{path}, line {number}")


def _points(header: str, data: list[tuple[int, list[str]]], width: int, place: str) -> Iterator[Line]:
    header = re.sub(r'"[^"]*"', "", header.upper())
    values = [(number, word) for number, words in data for word in words]
    sizes = [int(size) for size in re.findall(r"\b(?:[IJKN]|NODES)\s*=\s*(\d+)", header)]
    count = math.prod(sizes) if sizes else len(values) // max(width, 1)
    has_elements = bool(re.search(r"\b(E|ELEMENTS)\s*=", header))
    if (
        "CELLCENTERED" in header
        or len(values) < count * width
        or (len(values) > count * width and not has_elements)
    ):
        raise InputError(
            f"{place}: the zone has {len(values)} values, not {width} at each of {count} nodes; export it "
            "again "
            "with nodal values"
        )
    by_point = "POINT" in header or (
        "BLOCK" not in header and all(len(words) == width for _, words in data[:count])
    )
    for index in range(count):
        point = (
            values[index * width : (index + 1) * width] if by_point else values[index : count * width : count]
        )
        yield point[0][0], (cells := [word for _, word in point]), " ".join(cells)
