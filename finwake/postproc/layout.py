"""Where a case keeps its meshes and its saved times: whole, a folder for each processor, or collated."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Self

from finwake.errors import InputError
from finwake.postproc.dictionary import text_of
from finwake.postproc.timeseries import folder_time

MAX_CELLS = 30_000_000
_COLLATED = re.compile(r"processors(\d+)(?:_(\d+)-\d+)?")


@dataclass(frozen=True)
class Case:
    """A case folder, with the folder of each saved time (that of the first processor if it is decomposed).

    ``patch_types`` are those of the mesh at its last time, or at the one that `at` was given.
    """

    folder: Path
    times: dict[float, Path]
    patch_types: dict[str, str]

    def at(self, time: float) -> Self:
        """With the patches of the mesh that belongs to a saved time."""
        return replace(self, patch_types=_patch_types(self.mesh_file(time, "boundary")))

    def mesh_file(self, time: float, name: str, root: Path | None = None) -> Path:
        """The last one written by that time, in the time's own root or in another processor's."""
        root = root or self.times[time].parent
        earlier = [
            own.name for t, own in self.times.items() if t <= time and own.parent == self.times[time].parent
        ]
        files = [root / folder / "polyMesh" / name for folder in (*earlier[::-1], "constant")]
        return next((file for file in files if is_written(file)), files[-1])

    def roots(self, time: float) -> list[Path]:
        """The folders that each hold a part of that time, in the order of their processors."""
        first = self.times[time].parent
        if first == self.folder:
            return [first]
        if own := _COLLATED.fullmatch(first.name):
            found = (_COLLATED.fullmatch(folder.name) for folder in self.folder.glob("processors*"))
            same = sorted((int(one[2] or 0), one[0]) for one in found if one and one[1] == own[1])
            return [self.folder / name for _, name in same]
        folders = [folder for folder in self.folder.glob("processor*") if folder.name[9:].isdecimal()]
        boundaries = " ".join(text_of(self.mesh_file(time, "boundary", folder)) for folder in folders)
        numbers = {*re.findall(r"neighbProcNo\s+(\d+)", boundaries), *(folder.name[9:] for folder in folders)}
        return [self.folder / f"processor{number}" for number in sorted(numbers, key=int)]

    def collated(self, time: float) -> bool:
        return self.decomposed(time) and bool(_COLLATED.fullmatch(self.times[time].parent.name))

    def is_recipe(self, time: float, field: str) -> bool:
        """Whether a field's file holds no values, but tells the solver how to make them."""
        return bool(re.search(r"\binternalField\s*(\{|#)", text_of(self.times[time] / field, 20_000)))

    def fields(self, time: float) -> list[str]:
        return sorted(file.name.removesuffix(".gz") for file in self.times[time].iterdir() if file.is_file())

    def decomposed(self, time: float) -> bool:
        return self.times[time].parent != self.folder

    def times_with(self, field: str) -> list[float]:
        return [time for time in self.times if field in self.fields(time)]

    def choose_time(self, field: str, time: float | None) -> float:
        """The saved time asked for, or else the last one that has the field."""
        times = self.times_with(field)
        if not times:
            raise InputError(f"{self.folder}: no saved time has the field {field}; run the solver first")
        if time is None:
            return times[-1]
        nearest = min(times, key=lambda saved: abs(saved - time))
        if not abs(nearest - time) <= 1e-6 * abs(nearest):
            raise InputError(
                f"{self.folder}: {field} was not saved at time {time:g}; the nearest is {nearest}"
            )
        return nearest

    def choose_patches(self, wanted: Sequence[str] | None) -> list[str]:
        """The patches that match names or shell patterns, or else the walls."""
        if not wanted:
            return [name for name, kind in self.patch_types.items() if kind.lower().endswith("wall")]
        chosen: list[str] = []
        for pattern in [wanted] if isinstance(wanted, str) else wanted:
            found = [name for name in self.patch_types if name == pattern or fnmatchcase(name, pattern)]
            if not found:
                known = ", ".join(self.patch_types)
                raise InputError(f"{self.folder} has no patch {pattern!r}; choose from {known}")
            chosen += found
        return list(dict.fromkeys(chosen))


def is_written(file: Path) -> bool:
    """Whether a file or its gzipped twin is there."""
    return file.is_file() or file.with_name(file.name + ".gz").is_file()


def open_case(path: Path | str) -> Case:
    """Find the times and patches of the case at a folder or at its ``.foam`` file."""
    folder = Path(path).absolute()
    folder = folder.parent if folder.suffix.lower() in (".foam", ".openfoam") and folder.is_file() else folder
    if not folder.is_dir():
        raise InputError(f"{path} is not a folder; name the case folder, which holds constant and system")
    if not (roots := meshed_roots(folder)):
        raise InputError(f"{path} has no mesh in constant/polyMesh; name a meshed and solved case")
    times: dict[float, Path] = {}
    for root in roots:
        for entry in sorted(root.iterdir()):
            if (time := folder_time(entry)) is not None and entry.is_dir():
                # A reconstruction may hold only some of the fields.
                rival = times.get(time)
                if rival is None or len(list(entry.iterdir())) > len(list(rival.iterdir())):
                    times[time] = entry
    case = Case(folder, dict(sorted(times.items())), _patch_types(roots[0] / "constant/polyMesh/boundary"))
    if not times:
        return case
    _check_size(case, max(times))
    return case.at(max(times))


def meshed_roots(folder: Path) -> list[Path]:
    """The case and its first processor's folders, as far as they hold a mesh."""
    collated = [
        root
        for root in sorted(folder.glob("processors*"))
        if re.fullmatch(r"processors\d+(_0-\d+)?", root.name)
    ]
    return [root for root in (folder, folder / "processor0", *collated) if _has_mesh(root)]


def _has_mesh(root: Path) -> bool:
    meshes = (file.parents[1] for file in root.glob("*/polyMesh/boundary*"))
    return any(owner.name == "constant" or folder_time(owner) is not None for owner in meshes)


def _patch_types(boundary: Path) -> dict[str, str]:
    patches = re.findall(r"([^\s{}()]+)\s*\{[^{}]*?\btype\s+(\w+)\s*;", text_of(boundary))
    return {name: kind for name, kind in patches if not kind.startswith("processor")}


def _check_size(case: Case, time: float) -> None:
    owners = (text_of(case.mesh_file(time, "owner", root), 4000) for root in case.roots(time))
    cells = sum(int(note[1]) for text in owners if (note := re.search(r"nCells:\s*(\d+)", text)))
    if cells > MAX_CELLS:
        raise InputError(
            f"{case.folder} has {cells:,} cells and the limit is {MAX_CELLS:,}; sample surfaces with OpenFOAM"
        )
