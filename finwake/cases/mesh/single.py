"""The mesh of one rudder, whose two fins' blocks reach out to the sides of the domain."""

from dataclasses import replace

import numpy as np

from finwake.cases.mesh.finblock import FinBlock
from finwake.cases.mesh.finned import PATCHES, FinnedMesh, Plan
from finwake.cases.mesh.plan import anticlockwise, surround
from finwake.cases.mesh.polymesh import FLUID
from finwake.cases.mesh.spacing import fade
from finwake.geometry import SingleRudder
from finwake.geometry.assembly import SIDES
from finwake.geometry.section import Array


class SingleRudderMesh(FinnedMesh[SingleRudder]):
    """A parent mesh of one rudder. The patches of the rudder are its port and its starboard half."""

    rows_beyond = 14

    @property
    def _reach(self) -> float:
        return self.parent.fin.span + 1.3 * self.diameter

    def _gap(self, span: float) -> float:
        return self._reach - span

    @property
    def _unturned(self) -> SingleRudder:
        return _upright(self.parent)

    def _new_plan(self) -> Plan:
        blade, port = self.blade, self._fin_side(-self._reach)
        ahead, behind, layers = len(blade.upstream), len(blade.downstream), len(blade.layers)
        whole = surround(port, port * (1, -1), ahead, behind, self._cells(3))
        points, quads, blocks = whole.points, whole.quads, np.array([whole.inner, whole.outer])
        inner = blocks[:, ahead:-behind]
        rudder = np.where(whole.inside, PATCHES.index("rudder_port") + (points[quads, 1].mean(1) > 0), FLUID)
        fin, lens = np.full(len(quads), FLUID), np.zeros(len(quads), bool)
        for side, block in zip(SIDES, inner, strict=True):
            in_lens, in_fin = (within & ~whole.inside for within in self._on_fin(quads, block))
            lens |= in_lens
            fin[in_fin] = PATCHES.index(f"fin_{side}")
        held = np.concatenate([blocks[..., :layers], whole.wake], axis=None)
        held = np.setdiff1d(self._near_blade(points, held), inner)
        return Plan(points, anticlockwise(points, quads), inner, np.array([held, held]), rudder, fin, lens)

    def nodes(self, assembly: SingleRudder) -> Array:
        """The twist bends the cells near the rudder, and the helm turns the whole domain."""
        plan, nodes, upright = self.plan, self._level_nodes(), _upright(assembly)
        fitted = [
            self._fitted(FinBlock(upright, s, self.blade, self.levels, self._open_levels)) for s in SIDES
        ]
        self._join([wall for wall, _ in fitted])
        for side, inner, (wall, tip) in zip(SIDES, plan.inner, fitted, strict=True):
            across = self._across(
                wall[:, -1], tip, self._far(nodes[inner[:, -1]], tip), upright.fin_of(side).span
            )
            nodes[inner] = np.concatenate([wall, across], axis=1)
        nodes = self._completed(nodes, upright, [plan.points[plan.held[0]] * (1, sign) for sign in (1, -1)])
        nodes[..., 1] += self._bend(assembly, nodes)
        return assembly.to_ship("port", nodes)

    def _join(self, walls: list[Array]) -> None:
        """Bring the levels on the two faces to one height at the rudder's nose, and at its tail."""
        ahead, along, _ = self.blade.columns
        for end, free in ((0, ahead), (-1, ahead + along)):
            mean = (walls[0][end, 0, :, 2] + walls[1][end, 0, :, 2]) / 2
            for wall in walls:
                line = wall[:, 0, len(self.levels) // 2, :2]
                distance = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
                share = ((distance - distance[free]) / (distance[end] - distance[free])).clip(0, 1)
                z = wall[..., 2] + share[:, None, None] * (mean - wall[end, 0, :, 2])
                wall[..., :2] *= (self._scale(z) / self._scale(wall[..., 2]))[..., None]
                wall[..., 2] = z

    def _far(self, level: Array, tip: Array) -> Array:
        """The row on the domain's side: its ``level`` nodes, parted as a fin's ``tip`` parts them."""
        split, rudder, levels = len(self.levels) // 2, self.parent.rudder, self._open_levels
        share = fade(levels / np.where(levels > 0, rudder.top, rudder.bottom)) * np.copysign(0.5, levels)
        level[..., 2] += np.outer(tip[:, split, 2] - tip[:, split - 1, 2], share)
        return level

    def _bend(self, assembly: SingleRudder, nodes: Array) -> Array:
        """How far the twist moves each node to starboard."""
        rudder, (x, y, z) = assembly.rudder, np.moveaxis(nodes, -1, 0)
        share = x / (rudder.chord() * self._scale(z)) + rudder.stock
        ahead = (-share).clip(0) * rudder.chord()
        # Ahead of the nose the rows keep its slope for a little way, and then return to their places.
        share = np.where(share < 0, share * np.exp(share.clip(None, 0) / 0.05), share)
        near = fade(ahead / (0.45 * self.diameter)) * fade(
            np.abs(y) / self.diameter - 0.25 * rudder.chord() / self.diameter
        )
        return assembly.bend(share, z) * near


def _upright(assembly: SingleRudder) -> SingleRudder:
    return replace(assembly, toe=0.0, twist=0.0, offset=0.0)
