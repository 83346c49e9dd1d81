"""The shear that a solved flow puts on its walls, and where it runs backwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from finwake.cases.mesh.cells import Cells
from finwake.cases.mesh.polymesh import POLYMESH
from finwake.cases.starts import solution
from finwake.errors import FinwakeError
from finwake.geometry.section import Array

SHEAR = "wallShearStress"
# Attached water runs forward too, from a stagnation line round a nose, and a blunt tail always has an eddy.
_FACING_AHEAD, _FACING_AFT = 0.25, 0.9


@dataclass(frozen=True, eq=False)
class Wall:
    """The faces of one patch.

    Attributes
    ----------
    corners
        By (face, corner, xyz). A triangle repeats one.
    normals
        Into the water.
    shear
        What the water drags the wall with, over its density.
    pressure
        Over the density too, and relative to the outlet.
    """

    corners: Array
    centres: Array
    areas: Array
    normals: Array
    shear: Array
    pressure: Array

    @property
    def alongside(self) -> NDArray[np.bool_]:
        """Whether each face lies along the stream: it is neither on a nose nor on a blunt tail."""
        return (self.normals[:, 0] > -_FACING_AHEAD) & (self.normals[:, 0] < _FACING_AFT)

    @property
    def separated(self) -> NDArray[np.bool_]:
        """Whether each face lies along the stream, and is dragged forward."""
        return self.alongside & (self.shear[:, 0] < 0)

    @property
    def separated_share(self) -> float:
        """The share of the area along the stream that is dragged forward."""
        return float(self.areas[self.separated].sum() / self.areas[self.alongside].sum())


def read_walls(case: Path, patches: Sequence[str]) -> dict[str, Wall]:
    """These patches at the end of a case's run; a FinwakeError if its fields are gone."""
    from foamlib import FoamFieldFile

    if (saved := solution(case)) is None or not (saved / SHEAR).is_file():
        raise FinwakeError(f"{case} holds no wall shear; run it again with `finwake run`")
    cells, field, walls = Cells.read(case / POLYMESH), FoamFieldFile(saved / SHEAR), {}
    pressure = np.asarray(FoamFieldFile(saved / "p").internal_field)
    for name in patches:
        faces = cells.patches[name]
        sizes = np.linalg.norm(cells.face_areas[faces], axis=1)
        # OpenFOAM gives what the wall does to the water.
        shear = -np.broadcast_to(np.asarray(field["boundaryField", name, "value"], float), (len(sizes), 3))
        normals = -cells.face_areas[faces] / sizes[:, None]
        walls[name] = Wall(
            cells.quadrilaterals(name),
            cells.face_centres[faces],
            sizes,
            normals,
            shear,
            pressure[cells.owner[faces]],
        )
    return walls
