"""The mesh of twin rudders, whose fins' blocks meet on the centre plane."""

import numpy as np
from numpy.typing import NDArray

from finwake.cases.mesh.blade import OUTBOARD
from finwake.cases.mesh.finblock import FinBlock
from finwake.cases.mesh.finned import PATCHES, FinnedMesh, Plan
from finwake.cases.mesh.plan import Outline, anticlockwise, surround
from finwake.cases.mesh.polymesh import FLUID
from finwake.cases.mesh.spacing import graded
from finwake.geometry import TwinRudders
from finwake.geometry.assembly import SIDES
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices


class TwinRudderMesh(FinnedMesh[TwinRudders]):
    """A parent mesh of twin rudders."""

    rows_beyond = 6

    def _gap(self, span: float) -> float:
        return self.parent.spacing / 2 - span

    def _outline(self) -> Outline:
        """The starboard half of the plan."""
        blade, half = self.blade, self.parent.spacing / 2
        inner = self._fin_side(-half)
        far = graded(2 * self.diameter, self._cells(9), 1.2 * np.diff(blade.layers)[-1])[1:]
        outer = blade.open_face(OUTBOARD, self._cells(20), np.append(blade.layers, blade.layers[-1] + far))
        stock = np.array([0, half])
        return surround(
            inner + stock, outer + stock, len(blade.upstream), len(blade.downstream), self._cells(5)
        )

    def _new_plan(self) -> Plan:
        half = self._outline()
        points, quads, layers = half.points, half.quads, len(self.blade.layers)
        inner = half.inner[len(self.blade.upstream) : -len(self.blade.downstream)]
        lens, fin = (within & ~half.inside for within in self._on_fin(quads, inner))
        held = np.concatenate([half.inner[:, :layers], half.outer[:, :layers], half.wake], axis=None)
        held = np.setdiff1d(self._near_blade(points, held), inner)
        apart = points[:, 1] > 1e-9 * self.diameter
        mirror = np.where(apart, len(points) + np.cumsum(apart) - 1, np.arange(len(points)))
        points = np.vstack([points, points[apart] * (1, -1)])

        def patches(within: NDArray[np.bool_], name: str) -> Indices:
            return np.concatenate(
                [np.where(within, PATCHES.index(f"{name}_{side}"), FLUID) for side in SIDES]
            )

        return Plan(
            points,
            anticlockwise(points, np.vstack([mirror[quads], quads])),
            np.array([mirror[inner], inner]),
            np.array([mirror[held], held]),
            patches(half.inside, "rudder"),
            patches(fin, "fin"),
            np.tile(lens, 2),
        )

    def nodes(self, assembly: TwinRudders) -> Array:
        """With the rudders at their toe angle."""
        plan, nodes = self.plan, self._level_nodes()
        sides = [
            self._fitted(FinBlock(assembly, side, self.blade, self.levels, self._open_levels))
            for side in SIDES
        ]
        centre = 0.5 * (sides[0][1] + sides[1][1])
        for inner, (wall, tip) in zip(plan.inner, sides, strict=True):
            nodes[inner] = np.concatenate(
                [wall, self._across(wall[:, -1], tip, centre, assembly.fin.span)], axis=1
            )
        return self._completed(nodes, assembly, [plan.points[plan.held[1]] - (0, assembly.spacing / 2)] * 2)
