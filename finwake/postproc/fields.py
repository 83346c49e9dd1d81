"""A case's mesh and fields, read by VTK.

VTK can crash on a damaged file, so whatever calls `snapshots` runs through `read_apart`.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from finwake._released import forwarding
from finwake.errors import FinwakeError, InputError
from finwake.io.isolated import call_isolated
from finwake.postproc.datafile import Array
from finwake.postproc.layout import Case
from finwake.postproc.stored import check_files, item_bytes, needs_copy, unreadable, write_copy

Indices = NDArray[np.int64]
_Result = TypeVar("_Result")
__getattr__ = forwarding(__name__, ["gravity", "meshed_roots", "open_case", "text_of"])


def read_apart(source: Path, function: Callable[..., _Result], *args: object) -> _Result:
    """Call a function that reads ``source`` with VTK, in a process of its own."""
    try:
        return call_isolated("reading it", function, *args, timeout=6 * 3600)
    except InputError:
        raise
    except FinwakeError as error:
        raise InputError(f"{source}: {error}; check that its files are whole and fit in memory") from None


def vtk_errors() -> Callable[[], str]:
    """Start listening to VTK, which only logs its errors. The function returned gives the first one."""
    from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

    window = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)

    def first() -> str:
        found = re.search(
            r"(?:ERROR|Generic Warning)[^\n]*\n(?:\w+ \(\w+\): )?([^\n]*)", str(window.GetOutput())
        )
        return found[1].strip() or "VTK reports an error" if found else ""

    return first


def snapshots(
    case: Case, times: Sequence[float], fields: Sequence[str], interior: bool = False
) -> Iterator[tuple[Any, dict[str, Any]]]:
    """For each time, the cells (if ``interior``) and the patches by name, as PyVista meshes."""
    readers: dict[Path, Any] = {}
    for time in times:
        check_files(case, time, fields)
        if needs_copy(case, time, fields):
            with TemporaryDirectory(prefix="finwake-") as scratch:
                write_copy(case, time, fields, Path(scratch))
                yield _snapshot(_reader(case, time, Path(scratch)), case.at(time), time, fields, interior)
            continue
        if (mesh := case.mesh_file(time, "boundary")) not in readers:
            readers = {mesh: _reader(case, time, case.folder)}
        yield _snapshot(readers[mesh], case.at(time), time, fields, interior)


def _snapshot(
    reader: Any, case: Case, time: float, fields: Sequence[str], interior: bool
) -> tuple[Any, dict[str, Any]]:
    import pyvista

    error = vtk_errors()
    reader.UpdateInformation()
    listed = reader.GetTimeValues()
    known = [listed.GetValue(index) for index in range(listed.GetNumberOfTuples() if listed else 0)]
    # The fields and patches on offer are those of the time last read.
    for again in (False, True) if np.isclose(known, time, rtol=1e-12, atol=0).any() else ():
        reader.DisableAllCellArrays()
        reader.DisableAllPatchArrays()
        for field in fields:
            reader.SetCellArrayStatus(field, 1)
        for name in case.patch_types:
            reader.SetPatchArrayStatus(f"patch/{name}", 1)
        reader.SetPatchArrayStatus("internalMesh", int(interior))
        reader.UpdateTimeStep(time)
        blocks: Any = pyvista.wrap(reader.GetOutput())
        names = blocks.keys()
        cells = blocks["internalMesh"] if "internalMesh" in names else None
        boundary = blocks["boundary"] if "boundary" in names else {}
        patches = {name: boundary[name] for name in boundary.keys() if name in case.patch_types}  # noqa: SIM118
        if not again and len(patches) < len(case.patch_types):
            continue
        patches = {name: mesh for name, mesh in patches.items() if mesh is not None and mesh.n_cells}
        meshes = [cells] if interior else list(patches.values())
        if meshes and all(m is not None and set(fields) <= set(m.cell_data) for m in meshes):
            return cells, patches
    raise unreadable(case, time, fields, error() or "values are missing")


def _reader(case: Case, time: float, folder: Path) -> Any:
    from vtkmodules.vtkIOGeometry import vtkOpenFOAMReader
    from vtkmodules.vtkIOParallel import vtkPOpenFOAMReader

    reader: Any = vtkPOpenFOAMReader() if case.decomposed(time) else vtkOpenFOAMReader()
    if case.decomposed(time):
        reader.SetCaseType(0)
    # VTK takes only the folder from this name, so nothing need be written into the case.
    reader.SetFileName(str(folder / "case.foam"))
    reader.SetCreateCellToPoint(False)
    reader.SetSkipZeroTime(False)
    reader.SetUse64BitLabels(item_bytes(case.mesh_file(time, "owner")) == 8)
    reader.SetUse64BitFloats(item_bytes(case.mesh_file(time, "points")) != 12)
    return reader


def fan(mesh: Any) -> tuple[Indices, Indices]:
    """The point numbers of triangles that tile a mesh's polygons, and the polygon of each."""
    from vtkmodules.util.numpy_support import vtk_to_numpy

    offsets = vtk_to_numpy(mesh.GetPolys().GetOffsetsArray()).astype(np.int64)
    points = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).astype(np.int64)
    counts = np.maximum(np.diff(offsets) - 2, 0)
    face = np.repeat(np.arange(len(counts)), counts)
    step = np.arange(len(face)) - (np.cumsum(counts) - counts)[face]
    first = offsets[face]
    return points[np.column_stack([first, first + step + 1, first + step + 2])], face


def area_vectors(corners: Array) -> Array:
    """Of triangles given by their corners. On a patch they point out of the fluid."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def cut_triangles(corners: Array, distance: Array) -> tuple[Array, Indices]:
    """The segments along which ``distance``, given at the corners, is zero, and the triangle of each."""
    above = distance > 0
    crossed = np.flatnonzero(above.any(axis=1) & ~above.all(axis=1))
    row, start = np.nonzero(above[crossed] != np.roll(above[crossed], -1, axis=1))
    row, end = crossed[row], (start + 1) % 3
    share = (distance[row, start] / (distance[row, start] - distance[row, end]))[:, None]
    return (corners[row, start] * (1 - share) + corners[row, end] * share).reshape(-1, 2, 3), crossed


def require_finite(positive: bool = False, **values: float | None) -> None:
    """Refuse an option that is given but is not a finite (or positive) number."""
    for name, value in values.items():
        if value is not None and not (np.isfinite(value) and (value > 0 or not positive)):
            kind = "positive" if positive else "finite"
            raise InputError(f"the {name.replace('_', ' ')} is {value:g}; give a {kind} number")
