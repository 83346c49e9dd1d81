"""The wall of half a hull as the mesh has it, and integrals of the pressure on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from finwake.cases.mesh.cells import Cells
from finwake.errors import InputError
from finwake.geometry.hull.slices import clip, sections
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices, vector_areas

_SECTIONS = 60


@dataclass(frozen=True, eq=False)
class Wall:
    """Polygons, with areas into the hull. Face ``i`` has the points ``corners[face == i]``, in order."""

    points: Array
    corners: Indices
    face: Indices
    centres: Array
    areas: Array

    @classmethod
    def of(cls, cells: Cells) -> "Wall":
        """The hull of a mesh."""
        faces = cells.patches["hull"]
        starts = cells.starts[faces.start : faces.stop + 1]
        used, corners = np.unique(cells.corners[starts[0] : starts[-1]], return_inverse=True)
        face = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        return cls(cells.points[used], corners, face, cells.face_centres[faces], cells.face_areas[faces])

    @cached_property
    def following(self) -> Indices:
        """The point after each of ``corners``, around its face."""
        first = np.flatnonzero(np.diff(self.face, prepend=-1))
        following = np.roll(self.corners, -1)
        following[np.r_[first[1:], len(self.face)] - 1] = self.corners[first]
        return following

    def triangles(self, values: Array) -> Array:
        """Corners as (x, y, z, value), with the faces' values joined into a continuous field."""
        weights = 1 / np.linalg.norm(self.points[self.corners] - self.centres[self.face], axis=1)
        shared = np.bincount(self.corners, weights * values[self.face]) / np.bincount(self.corners, weights)
        rim, middle = np.column_stack([self.points, shared]), np.column_stack([self.centres, values])
        return np.stack([middle[self.face], rim[self.corners], rim[self.following]], axis=1)


def side_integral(triangles: Array, fore: float, aft: float, top: float) -> float:
    """The value times dx dz between two x and under a z. Triangles are cut at the limits."""
    size = float(np.ptp(triangles[..., 0]))
    part = clip(clip(triangles, 2, top, size)[0], 0, aft, size)[0]

    def total(pieces: Array) -> float:
        return float(-vector_areas(pieces)[:, 1] @ pieces[..., 3].mean(axis=1))

    return total(part) - total(clip(part, 0, fore, size)[0])


def section(triangles: Array, x: float) -> Array:
    """The segments of a section, with the value at their ends."""
    segments = sections(triangles, np.array([x]), float(np.ptp(triangles[..., 0])))[1]
    if not len(segments):
        raise InputError(f"the wetted hull has no section at x = {x:.4g} m; move the stations onto it")
    return segments


def girth_differences(triangles: Array, fore: float, aft: float) -> tuple[float, float]:
    """Integrals along x of the keel's value less the girth's least, and of its greatest less its least."""
    step, found = (aft - fore) / _SECTIONS, []
    near = triangles[(triangles[..., 0].max(axis=1) >= fore) & (triangles[..., 0].min(axis=1) <= aft)]
    for x in fore + step * (np.arange(_SECTIONS) + 0.5):
        _, y, z, value = section(near if len(near) else triangles, x).reshape(-1, 4).T
        # The lowest of the points in the centre plane.
        keel = np.argmin(1e3 * y + z)
        found.append((value[keel] - value.min(), np.ptp(value)))
    below_keel, spread = step * np.sum(found, axis=0)
    return float(below_keel), float(spread)
