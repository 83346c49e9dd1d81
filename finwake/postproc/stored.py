"""The forms in which a time is stored: what is missing, and a plain copy of what VTK cannot take."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from finwake.errors import InputError
from finwake.postproc.dictionary import head_of, text_of
from finwake.postproc.layout import Case

_MESH = ("points", "faces", "owner", "neighbour", "boundary")
_HEADER = re.compile(rb"FoamFile\s*\{[^}]*\}")
_LIST = re.compile(rb"(?:\s|//[^\n]*\n)*(\d+)\s*\(")
# The solver's own files are not at hand. What they bring in is the entries of empty and symmetry patches.
_FROM_ETC = re.compile(rb'#includeEtc\s+"[^"]*"\s*;?')
_ANY_PATCH = b'".*" { type zeroGradient; }'


def _files(case: Case, time: float, fields: Sequence[str], root: Path) -> list[Path]:
    return [
        *(root / case.times[time].name / name for name in fields),
        *(case.mesh_file(time, name, root) for name in _MESH),
    ]


def check_files(case: Case, time: float, fields: Sequence[str]) -> None:
    """VTK would return the part of the mesh that it finds, and so a part of the load."""
    for root in case.roots(time):
        for file in _files(case, time, fields, root):
            if not head_of(file, 1):
                raise InputError(f"{file} is missing or empty; restore it or choose another time")
    for field in (field for field in fields if case.is_recipe(time, field)):
        raise InputError(
            f"{case.times[time] / field} holds no values, only a rule for the solver to make them; choose a "
            "time that the solver has written"
        )


def item_bytes(file: Path) -> int | None:
    """The size of an item of a binary list whose header does not state it."""
    header = _HEADER.search(head_of(file, 4000))
    if not header or b"arch" in header[0] or not re.search(rb"format\s+binary", header[0]):
        return None
    content = head_of(file, -1)
    found = _LIST.match(content, header.end())
    return (
        (content.rindex(b")") - found.end()) // max(int(found[1]), 1) if found and b")" in content else None
    )


def unreadable(case: Case, time: float, fields: Sequence[str], cause: str) -> InputError:
    """Why VTK could not read a time: a file that is cut short, or else its form."""
    for root in case.roots(time):
        for file in _files(case, time, fields, root):
            tail = re.sub(rb"(?:\s|//[^\n]*)+\Z", b"", head_of(file, -1)[-400:])
            if not tail.endswith(b"}" if file.name in fields else (b")", b"}", b";")):
                return InputError(
                    f"{file} cannot be read, as it is cut short; choose another time, or wait until it is "
                    "written"
                )
    return InputError(
        f"{case.times[time]}: {' and '.join(fields)} cannot be read on the whole mesh ({cause}); check that "
        "they belong to this mesh, or have OpenFOAM's foamFormatConvert write the time again"
    )


def needs_copy(case: Case, time: float, fields: Sequence[str]) -> bool:
    """Whether the time is collated, or is a start that names files of the solver's installation."""
    first = time == min(case.times) or time == 0
    return case.collated(time) or (
        first and any("#includeEtc" in text_of(case.times[time] / f, -1) for f in fields)
    )


def write_copy(case: Case, time: float, fields: Sequence[str], folder: Path) -> None:
    """The time as a case of its own, with a folder for each processor."""
    count = 0
    for root in case.roots(time):
        for file in _files(case, time, fields, root):
            place = Path(case.times[time].name if file.name in fields else "constant/polyMesh", file.name)
            parts = _blocks(file) if case.collated(time) else [head_of(file, -1)]
            for index, content in enumerate(parts):
                copy = folder / (f"processor{count + index}" if case.decomposed(time) else "") / place
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(_included(content, file) if file.name in fields else content)
        count += index + 1
    if case.collated(time) and (wanted := int(re.findall(r"\d+", root.name)[0])) != count:
        raise InputError(
            f"{case.times[time]} has {count} of its {wanted} processors' parts; restore the others"
        )


def _included(content: bytes, file: Path) -> bytes:
    """With what it includes named so that it is found from anywhere."""

    def absolute(found: re.Match[bytes]) -> bytes:
        return b'#include "' + bytes(file.parent) + b"/" + found[1]

    return re.sub(rb'#include\s+"([^"/$<])', absolute, _FROM_ETC.sub(_ANY_PATCH, content))


def _blocks(file: Path) -> Iterator[bytes]:
    """Each processor's part of a collated file. Only the first may have the header that all need."""
    content = head_of(file, -1)
    outer = _HEADER.search(content)
    if not outer or b"decomposedBlockData" not in outer[0]:
        raise InputError(f"{file} is not in the collated format of its folder; run reconstructPar")
    header = re.sub(rb"\bdata\.", b"", re.sub(rb"(?<!\.)\b(?:class|format)\s[^;]*;", b"", outer[0]))
    place = outer.end()
    while found := _LIST.match(content, place):
        block, place = content[found.end() : found.end() + int(found[1])], found.end() + int(found[1]) + 1
        if content[place - 1 : place] != b")":
            break
        own = _HEADER.search(block[:4000])
        header = own[0] if own else header
        yield block if own else header + b"\n" + block
    if found or place == outer.end():
        raise InputError(f"{file} is cut short; choose another time, or wait until it is written")
