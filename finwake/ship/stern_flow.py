"""The boundary layer and the vortex at the stern of a double body."""

from collections.abc import Callable

import numpy as np

from finwake.cases.mesh.cells import Cells
from finwake.geometry.hull.slices import clip
from finwake.geometry.section import Array
from finwake.geometry.triangles import vector_areas
from finwake.ship.wall import section

_STEPS = 48
_PLACES_PER_RADIUS = 8


def axial_vorticity(cells: Cells, velocity: Array) -> Array:
    """dw/dy - dv/dz in each cell by Stokes's theorem, without the slip between a wall and its cell."""
    inner = len(cells.neighbour)
    owner, neighbour, areas = cells.owner[:inner], cells.neighbour, cells.face_areas[:inner]
    near, far = (
        np.abs(np.sum(areas * (cells.face_centres[:inner] - cells.centres[cell]), axis=1))
        for cell in (owner, neighbour)
    )
    on_faces = velocity[cells.owner]
    on_faces[:inner] += (near / (near + far))[:, None] * (velocity[neighbour] - velocity[owner])
    turning, count = np.cross(cells.face_areas, on_faces)[:, 0], len(cells.volumes)
    sums = np.bincount(cells.owner, turning, count) - np.bincount(neighbour, turning[:inner], count)
    return sums / cells.volumes


def smoothed_peak(cells: Cells, values: Array, x: float, radius: float, side: float, depth: float) -> float:
    """The greatest mean of a field under a Gaussian bell centred in a plane, out to a side and a depth."""
    along, across, up = cells.centres.T
    near = (np.abs(along - x) < 6 * radius) & (across < side + 6 * radius) & (up > -depth - 6 * radius)

    def bell(places: Array, centres: Array) -> Array:
        return np.exp(-0.5 * ((places[:, None] - centres[near]) / radius) ** 2) / (
            radius * np.sqrt(2 * np.pi)
        )

    step = radius / _PLACES_PER_RADIUS
    rows = bell(np.arange(0, side, step), across) * bell(np.array([x]), along) * cells.volumes[near]
    columns = bell(-np.arange(0, depth, step), up).T
    # What the bell covers of the hull counts as still, so a sliver of water beside it makes no peak.
    return float(np.max((rows * values[near]) @ columns / np.maximum(rows @ columns, 1)))


def displaced_girth(
    triangles: Array, x: float, top: float, reach: float, deficit: Callable[[Array], Array]
) -> float:
    """The integral of half breadth plus displacement thickness along a section's girth, up to a z.

    The thickness is the integral of ``deficit`` along the wall's normal, out to ``reach`` or to a plane of
    symmetry.
    """
    section(triangles, x)  # Refuses a station off the hull.
    size, areas = float(np.ptp(triangles[..., 0])), vector_areas(triangles)
    normals = -areas / np.linalg.norm(areas, axis=1, keepdims=True)
    # Each corner carries its triangle's normal through the cuts.
    carried = np.concatenate([triangles[..., :3], np.repeat(normals[:, None], 3, axis=1)], axis=2)
    segments = clip(clip(carried, 2, top, size)[0], 0, x, size)[1]
    if not len(segments):
        return 0.0
    lengths = np.linalg.norm(segments[:, 1, :3] - segments[:, 0, :3], axis=1)
    feet, outward = np.split(segments.mean(axis=1), 2, axis=1)
    room = (feet[:, 1:] * [1, -1]).clip(0) / np.maximum(outward[:, 1:] * [-1, 1], 1e-12)
    marks = np.minimum(room.min(axis=1), reach)[:, None] * np.linspace(0, 1, _STEPS + 1) ** 2
    points = feet[:, None] + (marks[:, 1:] + marks[:, :-1])[..., None] / 2 * outward[:, None]
    thickness = np.sum(deficit(points.reshape(-1, 3)).reshape(-1, _STEPS) * np.diff(marks), axis=1)
    return float(lengths @ (feet[:, 1] + thickness))
