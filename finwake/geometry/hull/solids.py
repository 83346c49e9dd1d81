"""A hull with its appendages, as one surface mesh and as STEP and IGES."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from finwake.errors import InputError
from finwake.geometry.assembly import SingleRudder
from finwake.geometry.fin import Fin
from finwake.geometry.hull.appendages import Appendages
from finwake.geometry.hull.patches import faithful, patches, side_net
from finwake.geometry.hull.surface import Hull
from finwake.geometry.pod import Pod
from finwake.geometry.section import Array
from finwake.geometry.solids import (
    MILLIMETRES,
    Solids,
    _check_closed,
    _loft,
    build_solids,
    mesh_surface,
    meshed_triangles,
    start_gmsh,
)
from finwake.geometry.triangles import Indices, compacted, vector_areas
from finwake.io.isolated import call_isolated

PARTS = ("hull", "rudder", "fin", "pod")
_Mesh = tuple[Array, Indices, Indices]


@dataclass(frozen=True, eq=False)
class HullSolids:
    """The hull and each appendage as closed bodies of their own. A strut runs on into the hull.

    Attributes
    ----------
    solids
        In the hull's frame, with ``parts`` that index this module's ``PARTS``.
    iges
        The same shapes as its STEP file. Both are empty if there is no shape to hold.
    has_hull
        Whether those two hold the hull, which they do only if patches can follow it.
    """

    solids: Solids
    iges: bytes
    has_hull: bool

    @property
    def areas(self) -> dict[str, float]:
        """The whole surface of each kind of appendage, in square metres."""
        areas = np.linalg.norm(vector_areas(self.solids.points[self.solids.triangles]), axis=1)
        totals = np.bincount(self.solids.parts, areas)
        return {name: float(area) for name, area in zip(PARTS[1:], totals[1:], strict=False) if area}


def build_hull_solids(hull: Hull, parts: Appendages) -> HullSolids:
    """Build the appendages in their places, and fit patches to the hull."""
    side = side_net(hull)
    nets = patches(side) if faithful(hull, side) else []
    meshes: list[_Mesh] = [(hull.points, hull.triangles, np.zeros(len(hull.triangles), np.int64))]
    rudders = None
    if parts.rudder:
        x, y, z = parts.rudder_at
        unused = Fin(parts.rudder.section, 1, 1, 1, 0, 1)
        assembly = parts.fins or SingleRudder(parts.rudder, unused, 0, 0, toe=parts.helm)
        built, shift = (
            build_solids(assembly, fins=bool(parts.fins)),
            np.array([x, y - assembly.stocks[-1], z]),
        )
        meshes.append((built.points + shift, built.triangles, 1 + built.parts // 2))
        if mirrored := bool(y) and isinstance(assembly, SingleRudder):
            meshes.append((meshes[-1][0] * (1, -1, 1), built.triangles[:, ::-1], meshes[-1][2]))
        rudders = built.step, shift, mirrored
    step, iges, pods = call_isolated("building the hull's CAD files", _build, nets, rudders, parts)
    meshes += pods
    starts = np.cumsum([0, *(len(points) for points, _, _ in meshes)])
    corners = np.vstack([mesh[1] + start for mesh, start in zip(meshes, starts, strict=False)])
    points, labels = np.vstack([mesh[0] for mesh in meshes]), np.concatenate([mesh[2] for mesh in meshes])
    return HullSolids(Solids(step, *compacted(points, corners), labels), iges, bool(nets))


def _build(
    nets: list[Array], rudders: tuple[bytes, Array, bool] | None, parts: Appendages
) -> tuple[bytes, bytes, list[_Mesh]]:
    gmsh = start_gmsh()
    occ = gmsh.model.occ
    pods = _pods(gmsh, parts.pod, np.array(parts.pod_at)) if parts.pod else []
    with tempfile.TemporaryDirectory(prefix="finwake-") as scratch:
        if rudders:
            step, shift, mirrored = rudders
            Path(scratch, "rudders.step").write_bytes(step)
            occ.translate(blades := occ.importShapes(f"{scratch}/rudders.step"), *shift * MILLIMETRES)
            if mirrored:
                occ.mirror(occ.copy(blades), 0, 1, 0, 0)
        for net in nets:
            tags = [occ.addPoint(*point) for point in net.reshape(-1, 3) * MILLIMETRES]
            occ.addBSplineSurface(tags, net.shape[1], degreeU=2, degreeV=min(len(net) - 1, 2))
        for dimension in (1, 0):
            occ.remove(occ.getEntities(dimension))
        if not occ.getEntities(2):
            return b"", b"", pods
        occ.synchronize()
        files = [Path(scratch, f"hull.{kind}") for kind in ("step", "iges")]
        for file in files:
            gmsh.write(str(file))
        return files[0].read_bytes(), files[1].read_bytes(), pods


def _pods(gmsh: Any, pod: Pod, origin: Array) -> list[_Mesh]:
    occ = gmsh.model.occ
    body = _pod_body(occ, pod)
    occ.rotate(body, 0, 0, 0, 0, 0, 1, np.radians(pod.azimuth))
    occ.translate(body, *origin * MILLIMETRES)
    for dimension in (2, 1, 0):
        occ.remove(occ.getEntities(dimension))
    occ.synchronize()
    size = pod.diameter * MILLIMETRES
    points = mesh_surface(gmsh, size / 12, size / 100, 32)
    triangles = meshed_triangles(gmsh)
    _check_closed(triangles)
    labels = np.full(len(triangles), PARTS.index("pod"))
    if not origin[1]:
        return [(points, triangles, labels)]
    occ.mirror(occ.copy(body), 0, 1, 0, 0)
    return [(points, triangles, labels), (points * (1, -1, 1), triangles[:, ::-1], labels)]


def _pod_body(occ: Any, pod: Pod) -> list[tuple[int, int]]:
    profile = pod.profile() * MILLIMETRES
    # The seam lies at the side, clear of the strut and the fin.
    rim, centre = [occ.addPoint(x, radius, 0) for x, radius in profile], occ.addPoint(profile[0, 0], 0, 0)
    loop = occ.addCurveLoop([occ.addSpline(rim), occ.addLine(rim[-1], centre), occ.addLine(centre, rim[0])])
    swept = occ.revolve([(2, occ.addPlaneSurface([loop]))], 0, 0, 0, 1, 0, 0, 2 * np.pi)
    nose = len(pod.section.upper) - 1
    blades = [part for loops in pod.blades() for part in _loft(occ, [at * MILLIMETRES for at in loops], nose)]
    fused = occ.fuse([part for part in swept if part[0] == 3], blades)[0]
    if len(fused) != 1:
        raise InputError("the pod's strut or fin does not join its body; change its chord slightly")
    return list(fused)
