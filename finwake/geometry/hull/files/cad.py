"""Triangles from IGES and STEP files, by gmsh's OpenCASCADE kernel."""

import tempfile
from pathlib import Path

import numpy as np

from finwake.errors import InputError
from finwake.geometry.section import Array
from finwake.geometry.solids import mesh_surface, meshed_triangles, start_gmsh
from finwake.io.isolated import call_isolated
from finwake.io.triangles import kind_of_file, unpacked

CAD_KINDS = ("iges", "igs", "step", "stp")


def read_cad(path: Path) -> Array:
    """The corners of triangles over every face, sewn or loose, in metres by the file's own unit."""
    return call_isolated(f"meshing {path}", _mesh, path, unpacked(path))


def _mesh(path: Path, content: bytes) -> Array:
    gmsh = start_gmsh()
    with tempfile.TemporaryDirectory(prefix="finwake-") as scratch:
        copy = Path(scratch, f"hull.{kind_of_file(path)}")
        copy.write_bytes(content)
        try:
            gmsh.model.occ.importShapes(str(copy), highestDimOnly=False)
        except Exception:  # gmsh raises nothing narrower
            raise InputError(f"{path}: not a readable IGES or STEP file; export the hull again") from None
    gmsh.model.occ.synchronize()
    faces = gmsh.model.getEntities(2)
    if not faces:
        raise InputError(f"{path}: holds no surfaces; export the hull's surfaces, not only its curves")
    boxes = np.array([gmsh.model.getBoundingBox(*face) for face in faces])
    size = (boxes[:, 3:].max(axis=0) - boxes[:, :3].min(axis=0)).max()
    # A face that fails leaves a hole, which is then refused by its place if it matters.
    gmsh.option.setNumber("General.AbortOnError", 0)
    nodes = mesh_surface(gmsh, size / 200, size / 1500, 36)  # OpenCASCADE converts to millimetres.
    corners = meshed_triangles(gmsh)
    if not len(corners):
        raise InputError(f"{path}: none of its surfaces can be meshed; export the hull as STL")
    return nodes[corners]
