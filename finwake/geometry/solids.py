"""Watertight solids of the rudders and their fins, by gmsh's OpenCASCADE kernel."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from finwake.errors import FinwakeError, InputError
from finwake.geometry.assembly import SIDES, Assembly, Side, SingleRudder
from finwake.geometry.rudder import Rudder
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices, compacted, vector_areas
from finwake.io.isolated import call_isolated

PARTS = ("rudder_port", "rudder_starboard", "fin_port", "fin_starboard")
# OpenCASCADE labels what it writes as millimetres, so the model is built in them.
MILLIMETRES = 1000.0


@dataclass(frozen=True, eq=False)
class Solids:
    """One solid a side, in the ship's frame.

    Attributes
    ----------
    step
        The exact shapes, as the content of a STEP file.
    points, triangles
        Their closed surface mesh in metres, with normals pointing into the water.
    parts
        For each triangle, its index in ``PARTS``. End plates count as rudder.
    """

    step: bytes
    points: Array
    triangles: Indices
    parts: Indices

    @property
    def volumes(self) -> dict[str, float]:
        """Within the surface mesh by side, in cubic metres. The flat facets lose about 0.2 %."""
        # OpenCASCADE's own figure is no better: its quadrature is too coarse for these splines.
        cones = np.linalg.det(self.points[self.triangles]) / 6
        return {side: float(cones[self.parts % 2 == index].sum()) for index, side in enumerate(SIDES)}

    @property
    def wetted_areas(self) -> dict[str, float]:
        """Of the surface mesh by part, in square metres."""
        return self._areas(PARTS)

    def _areas(self, names: tuple[str, ...]) -> dict[str, float]:
        areas = np.linalg.norm(vector_areas(self.points[self.triangles]), axis=1)
        return {name: float(areas[self.parts == index].sum()) for index, name in enumerate(names)}


class SingleSolids(Solids):
    """One solid. The two halves of its rudder are the port and the starboard part."""

    @property
    def volumes(self) -> dict[str, float]:
        """Of the whole."""
        return {"rudder": sum(super().volumes.values())}


def build_solids(
    assembly: Assembly,
    helm: tuple[float, float] | None = None,
    *,
    fins: bool = True,
    fineness: float = 1.0,
) -> Solids:
    """Build each rudder with its end plates and its fins fused on.

    gmsh runs in a process of its own, so this is safe on any thread and beside the caller's own use of gmsh.

    Parameters
    ----------
    helm
        Port and starboard, in degrees with the trailing edge outboard. By default the toe angle.
        A single rudder takes the starboard one.
    fins
        False leaves the rudders bare, and without twist.
    fineness
        Divides the size of the triangles.
    """
    helm = (assembly.toe, assembly.toe) if helm is None else helm
    if not all(abs(angle) <= 180 for angle in helm):
        raise InputError(f"helm angles lie between -180 and 180 degrees, not at {helm[0]:g} and {helm[1]:g}")
    if not 0 < fineness < np.inf:
        raise InputError(f"the fineness must be positive, not {fineness:g}")
    return call_isolated(
        "building the solids", _build, assembly if fins else assembly.plain, helm, fins, fineness
    )


def _build(assembly: Assembly, helm: tuple[float, float], fins: bool, fineness: float) -> Solids:
    gmsh = start_gmsh()
    occ = gmsh.model.occ
    if isinstance(assembly, SingleRudder):
        body = _body(occ, assembly, "port", helm[1], SIDES * fins)
        return SingleSolids(_step(gmsh), *_triangulate(gmsh, assembly, {"port": (body, helm[1])}, fineness))
    bodies = {
        side: (_body(occ, assembly, side, angle, (side,) * fins), angle)
        for side, angle in zip(SIDES, helm, strict=True)
    }
    return Solids(_step(gmsh), *_triangulate(gmsh, assembly, bodies, fineness))


def _step(gmsh: Any) -> bytes:
    """End the model, and return its solids as a STEP file."""
    occ = gmsh.model.occ
    # Construction points and curves would otherwise appear in the file.
    for dimension in (2, 1, 0):
        occ.remove(occ.getEntities(dimension))
    occ.synchronize()
    with tempfile.TemporaryDirectory(prefix="finwake-") as scratch:
        gmsh.write(str(Path(scratch, "rudders.step")))
        return Path(scratch, "rudders.step").read_bytes()


def start_gmsh() -> Any:
    """Start gmsh silently. Its state is global, so call this only inside `call_isolated`."""
    try:
        import gmsh
    except OSError as error:
        raise FinwakeError(
            f"gmsh does not load ({error}). On Debian or Ubuntu, install its libraries: apt-get install "
            "libglu1-mesa libgl1 libopengl0 libgomp1 libxcursor1 libxft2 libxinerama1"
        ) from None
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    return gmsh


def _body(occ: Any, assembly: Assembly, side: Side, helm: float, fins: tuple[Side, ...]) -> int:
    """The rudder that shares the frame of the fin on ``side``, with these ``fins``."""

    def place(points: Array, z: float | None = None) -> Array:
        spatial = points if z is None else np.column_stack([points, np.full(len(points), z)])
        return assembly.to_ship(side, spatial, helm) * MILLIMETRES

    rudder, plates = assembly.rudder, assembly.rudder.end_plates
    ends = (rudder.bottom, rudder.top)
    if isinstance(assembly, SingleRudder) and assembly.twist:
        loops = [place(assembly.outline(z)) for z in assembly.twist_heights]
    else:
        loops = [place(rudder.outline(z), z) for z in ends]
    pieces = _loft(occ, loops, len(rudder.section.upper) - 1)
    for own in fins:
        fin = assembly.fin_of(own)
        nose = len(fin.section.upper if assembly.camber_sign(own) > 0 else fin.section.lower) - 1
        loops = [assembly.to_ship(own, assembly.fin_outline(own, at), helm) for at in (0, fin.span)]
        pieces += _loft(occ, [loop * MILLIMETRES for loop in loops], nose)
    if plates:
        for z, outward in zip(ends, (-1, 1), strict=True):
            if plates.overhang > 0:
                rim = _points(occ, place(_plate_rim(rudder.outline(z), plates.overhang), z))
                wire = occ.addWire([occ.addSpline([*rim, rim[0]])])
            else:
                wire = _wire(occ, place(rudder.outline(z), z), len(rudder.section.upper) - 1)
            rise = outward * plates.thickness * MILLIMETRES
            pieces += [
                part for part in occ.extrude([(2, occ.addPlaneSurface([wire]))], 0, 0, rise) if part[0] == 3
            ]
    fused = occ.fuse(pieces[:1], pieces[1:])[0] if len(pieces) > 1 else pieces
    if len(fused) != 1:
        raise InputError(
            f"the {' or '.join(fins)} fin does not join its rudder; check the fin's setback and the shaft "
            "height"
        )
    return int(fused[0][1])


def _points(occ: Any, points: Array) -> list[int]:
    return [occ.addPoint(*point) for point in points]


def _wire(occ: Any, loop: Array, nose: int) -> int:
    """A spline each side of the nose, and a line across the tail if that is blunt."""
    tags = _points(occ, loop)
    blunt = np.linalg.norm(loop[0] - loop[-1]) > 1e-6 * np.linalg.norm(loop[0] - loop[nose])
    if not blunt:
        tags[-1] = tags[0]
    curves = [occ.addSpline(tags[: nose + 1]), occ.addSpline(tags[nose:])]
    return int(occ.addWire([*curves, occ.addLine(tags[-1], tags[0])] if blunt else curves))


def _loft(occ: Any, loops: list[Array], nose: int) -> list[tuple[int, int]]:
    return list(
        occ.addThruSections([_wire(occ, loop, nose) for loop in loops], makeSolid=True, makeRuled=True)
    )


def _plate_rim(outline: Array, overhang: float) -> Array:
    """Points ``overhang`` outside the outline, spaced so that a spline through them does not overshoot."""
    from shapely import Polygon

    rim = Polygon(outline).buffer(overhang).simplify(1e-3 * overhang).exterior
    return np.array(rim.segmentize(min(overhang / 2, rim.length / 100)).coords)[:-1]


def _mesh_nodes(gmsh: Any, rudder: Rudder, fineness: float) -> Array:
    size = rudder.chord() * MILLIMETRES / fineness
    return mesh_surface(gmsh, size / 20, size / 250, 24 * fineness)


def mesh_surface(gmsh: Any, largest: float, smallest: float, per_turn: float) -> Array:
    """Mesh the model's surface, and return the nodes by tag, in metres.

    The triangles' sizes are in the model's millimetres, and ``per_turn`` of them go round a full circle.
    """
    options = {"SizeMax": largest, "SizeMin": smallest, "SizeFromCurvature": per_turn}
    for name, value in {**options, "SizeExtendFromBoundary": 0}.items():
        gmsh.option.setNumber(f"Mesh.Mesh{name}", value)
    gmsh.option.setNumber("Mesh.LcIntegrationPrecision", 1e-3)
    gmsh.model.mesh.generate(2)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    nodes = np.zeros((int(tags.max(initial=0)) + 1, 3))
    nodes[tags] = coordinates.reshape(-1, 3) / MILLIMETRES
    return nodes


def meshed_triangles(gmsh: Any, face: int = -1) -> Indices:
    """The node tags of the triangles on one face, or on all."""
    return gmsh.model.mesh.getElementsByType(2, face)[1].reshape(-1, 3).astype(np.int64)


def _triangulate(
    gmsh: Any, assembly: Assembly, bodies: dict[Side, tuple[int, float]], fineness: float
) -> tuple[Array, Indices, Indices]:
    """``bodies`` have their tags and their helm."""
    rudder = assembly.rudder
    nodes = _mesh_nodes(gmsh, rudder, fineness)
    triangles, parts, margin = [], [], 1e-6 * rudder.height
    for side, (body, helm) in bodies.items():
        origin, abeam = assembly.to_ship(side, np.array([[0.0, 0, 0], [0, 1, 0]]), helm)
        for _, face in gmsh.model.getBoundary([(3, body)], oriented=False):
            corners = meshed_triangles(gmsh, face)
            y, z = (nodes[corners] - origin) @ (abeam - origin), nodes[corners, 2]
            own = SIDES[int(y.mean() > 0)] if isinstance(assembly, SingleRudder) else side
            # Every face of a fin reaches its tip, and none the blade's head or foot.
            within = rudder.bottom + margin < z.min() and z.max() < rudder.top - margin
            on_fin = within and np.abs(y).max() > assembly.fin_of(own).span - margin
            triangles.append(corners)
            parts.append(np.full(len(corners), PARTS.index(f"{'fin' if on_fin else 'rudder'}_{own}")))
    points, closed = compacted(nodes, np.vstack(triangles))
    _check_closed(closed)
    return points, closed, np.concatenate(parts)


def _check_closed(triangles: Indices) -> None:
    """On a closed, consistently oriented surface each edge is walked once in each direction."""
    start, end, count = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel(), triangles.max() + 1
    forward, backward = np.sort(start * count + end), np.sort(end * count + start)
    if not np.array_equal(forward, backward) or not np.diff(forward).all():
        raise FinwakeError("the surface of the solids is not watertight; move the fin's setback slightly")
