"""The geometry of a polyhedral mesh, as read from a case."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices


def _list(path: Path) -> Any:
    from foamlib import FoamFile

    return FoamFile(path)[None]


def read_points(folder: Path) -> Array:
    """The points of a polyMesh folder."""
    return np.asarray(_list(folder / "points"), float)


@dataclass(frozen=True, eq=False)
class Cells:
    """A mesh. The points of face ``i`` are ``corners[starts[i]:starts[i + 1]]``."""

    points: Array
    starts: Indices
    corners: Indices
    owner: Indices
    neighbour: Indices
    patches: dict[str, slice]

    @classmethod
    def read(cls, folder: Path) -> "Cells":
        """Read a binary polyMesh folder."""
        starts, corners = (np.asarray(part, np.int64) for part in _list(folder / "faces"))
        owner, neighbour = (np.asarray(_list(folder / name), np.int64) for name in ("owner", "neighbour"))
        patches = {
            name: slice(entry["startFace"], entry["startFace"] + entry["nFaces"])
            for name, entry in _list(folder / "boundary")
        }
        return cls(read_points(folder), starts, corners, owner, neighbour, patches)

    @property
    def is_whole(self) -> bool:
        """Whether they lie on both sides of the centre plane."""
        return "mirror" not in self.patches

    def moved(self, points: Array) -> "Cells":
        """The same cells on other points."""
        return replace(self, points=points)

    def quadrilaterals(self, patch: str) -> Array:
        """The first four points of a patch's faces, by (face, corner, xyz). A triangle repeats its last."""
        faces = self.patches[patch]
        first, count = self.starts[faces, None], np.diff(self.starts)[faces, None]
        return self.points[self.corners[first + np.minimum(np.arange(4), count - 1)]]

    @cached_property
    def _faces(self) -> tuple[Array, Array]:
        counts, first = np.diff(self.starts), self.starts[:-1]
        here = self.points[self.corners]
        following = np.roll(here, -1, axis=0)
        following[self.starts[1:] - 1] = here[first]
        middle = np.repeat(np.add.reduceat(here, first) / counts[:, None], counts, axis=0)
        areas = np.cross(here - middle, following - middle) / 2
        sizes = np.linalg.norm(areas, axis=1, keepdims=True)
        centres = np.add.reduceat(sizes * (here + following + middle) / 3, first)
        return centres / np.add.reduceat(sizes, first), np.add.reduceat(areas, first)

    @property
    def face_centres(self) -> Array:
        """The centroid of each face."""
        return self._faces[0]

    @property
    def face_areas(self) -> Array:
        """The area of each face as a vector, which points out of its owner."""
        return self._faces[1]

    @cached_property
    def _cells(self) -> tuple[Array, Array]:
        inner = len(self.neighbour)
        cell = np.concatenate([self.owner, self.neighbour])
        faces = np.vstack([self.face_centres, self.face_centres[:inner]])
        areas = np.vstack([self.face_areas, -self.face_areas[:inner]])

        def mean(values: Array, weights: Array) -> Array:
            sums = np.column_stack([np.bincount(cell, weights * axis) for axis in values.T])
            return sums / np.bincount(cell, weights)[:, None]

        apex = mean(faces, np.ones(len(cell)))[cell]
        pyramids = np.sum(areas * (faces - apex), axis=1) / 3
        return mean(0.75 * faces + 0.25 * apex, pyramids), np.bincount(cell, pyramids).astype(float)

    @property
    def centres(self) -> Array:
        """The centroid of each cell."""
        return self._cells[0]

    @property
    def volumes(self) -> Array:
        """The volume of each cell."""
        return self._cells[1]

    @cached_property
    def heights(self) -> tuple[Array, Array]:
        """The lowest and the highest z of each face."""
        z, first = self.points[self.corners, 2], self.starts[:-1]
        return np.minimum.reduceat(z, first), np.maximum.reduceat(z, first)

    @cached_property
    def cell_heights(self) -> tuple[Array, Array]:
        """The lowest and the highest z of each cell."""
        low, high = self.centres[:, 2].copy(), self.centres[:, 2].copy()
        for cell in (self.owner, self.neighbour):
            np.minimum.at(low, cell, self.heights[0][: len(cell)])
            np.maximum.at(high, cell, self.heights[1][: len(cell)])
        return low, high
