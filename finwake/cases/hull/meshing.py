"""Mesh a basin and cut half a hull out of it."""

import math
import re
import shutil
from pathlib import Path

import numpy as np

from finwake.cases.hull.basin import Basin
from finwake.cases.mesh.cells import Cells, read_points
from finwake.cases.mesh.polymesh import POLYMESH, write_points
from finwake.cases.openfoam import OpenFoam
from finwake.cases.render import render
from finwake.cases.runner import run_tool
from finwake.geometry.hull.surface import Hull

_MESH_FILES = ("points", "faces", "owner", "neighbour", "boundary")
_GROWTH = 1.45


def mesh_hull(folder: Path, openfoam: OpenFoam, hull: Hull, basin: Basin, first_layer: float) -> Cells:
    """Make the mesh in ``folder``, with wall layers that grow from ``first_layer`` metres."""
    import meshio

    (folder / "constant/triSurface").mkdir(parents=True, exist_ok=True)
    surface = meshio.Mesh(hull.points - [0, 0, hull.draught], [("triangle", hull.triangles)])
    surface.write(folder / "constant/triSurface/hull.stl", binary=True)
    _fill(folder, openfoam, basin, first_layer)
    run_tool(openfoam, folder, "surfaceFeatureExtract")
    run_tool(openfoam, folder, "snappyHexMesh", "-overwrite")
    _keep_mesh_alone(folder)
    run_tool(openfoam, folder, "renumberMesh", "-overwrite")
    _keep_mesh_alone(folder)
    if basin.has_air:
        _open_top(folder)
    return Cells.read(folder / POLYMESH)


def mesh_empty(folder: Path, openfoam: OpenFoam, basin: Basin) -> Cells:
    """Make the mesh of a basin with no hull in it."""
    _fill(folder, openfoam, basin, 0)
    if basin.has_air:
        _open_top(folder)
    return Cells.read(folder / POLYMESH)


def _fill(folder: Path, openfoam: OpenFoam, basin: Basin, first_layer: float) -> None:
    first_layer = min(first_layer, 0.3 * basin.wall_cell)
    layers = 1 + round(math.log(0.4 * basin.wall_cell / first_layer, _GROWTH)) if first_layer else 0
    inside = [float(axis.place(np.array(0.37))) for axis in basin.axes]
    render("snap", folder / "system", inside=inside, layers=layers, first=first_layer, growth=_GROWTH)
    cells = [axis.cells for axis in basin.axes]
    render("basin", folder / "system", cells=cells, upright=basin.upright, boxes=[])
    run_tool(openfoam, folder, "blockMesh")
    for boxes in basin.boxes:
        counts = [
            [[axis.count(at) for axis, at in zip(basin.axes, end, strict=True)] for end in box]
            for box in boxes
        ]
        render("basin", folder / "system", cells=cells, upright=basin.upright, boxes=counts)
        run_tool(openfoam, folder, "topoSet")
        run_tool(openfoam, folder, "refineMesh", "-overwrite", "-dict", "system/refineMeshDict")
    _keep_mesh_alone(folder)
    cubes = read_points(folder / POLYMESH)
    stretched = [axis.place(count) for axis, count in zip(basin.axes, cubes.T, strict=True)]
    write_points(folder / POLYMESH, np.column_stack(stretched))


def _open_top(folder: Path) -> None:
    """Open the lid to the air. It is meshed as a plane of symmetry, which keeps the hull's points in it."""
    boundary = folder / POLYMESH / "boundary"
    text = re.sub(r"(\btop\s*\{).*?(nFaces)", r"\1 type patch; \2", boundary.read_text(), flags=re.DOTALL)
    boundary.write_text(text)


def _keep_mesh_alone(folder: Path) -> None:
    """Remove the sets, maps and refinement history that the tools leave, and that later ones would read."""
    shutil.rmtree(folder / "0", ignore_errors=True)
    for path in (folder / POLYMESH).iterdir():
        if path.is_dir():
            shutil.rmtree(path)
        elif path.name not in _MESH_FILES:
            path.unlink()
