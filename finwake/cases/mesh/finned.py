"""The mesh of rudders with fins: made once as a parent, then deformed for each design."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from finwake.cases.mesh.blade import INBOARD, WALLS, Blade, Walls
from finwake.cases.mesh.finblock import FIRST_LEVEL, FinBlock
from finwake.cases.mesh.plan import spread
from finwake.cases.mesh.polymesh import COLLAPSED, FLUID, Topology, stack
from finwake.cases.mesh.spacing import REFINEMENT, cells, evened, fade, graded
from finwake.geometry.assembly import SIDES, SingleRudder, TwinRudders
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices

PATCHES = ("inlet", "outlet", "rudder_port", "rudder_starboard", "fin_port", "fin_starboard")
Rudders = TypeVar("Rudders", TwinRudders, SingleRudder)


@dataclass(frozen=True)
class Plan:
    """The mesh seen from above, far from the fins, with no toe. Arrays over sides have port first.

    Attributes
    ----------
    inner
        The inner block's nodes by (side, column, row), from nose to tail and from the wall out.
    held
        By side, the nodes of the rest of the wall layers and their ends, which no fin moves in plan.
    rudder, fin
        For each cell, the patch of the rudder and of the fin that it lies in, else ``FLUID``.
    lens
        Whether a cell lies between the fins' leading and trailing edges, carried on beyond their tips.
    """

    points: Array
    quads: Indices
    inner: Indices
    held: Indices
    rudder: Indices
    fin: Indices
    lens: Indices


@dataclass(frozen=True)
class FinnedMesh(ABC, Generic[Rudders]):
    """A parent mesh.

    Attributes
    ----------
    diameter
        The propeller's, which sizes the domain.
    saved_plan
        The plan made for this parent before, which another release of gmsh might not repeat.
    """

    parent: Rudders
    diameter: float
    level: str
    saved_plan: Plan | None = None
    walls: Walls = WALLS

    #: The medium mesh's rows beyond a fin's tip.
    rows_beyond: ClassVar[int]

    @abstractmethod
    def _gap(self, span: float) -> float:
        """How far a fin's block reaches beyond its tip."""

    @abstractmethod
    def _new_plan(self) -> Plan: ...

    @abstractmethod
    def nodes(self, assembly: Rudders) -> Array:
        """The mesh deformed to a design that has the parent's rudders, by (plan node, level, xyz)."""

    @property
    def _unturned(self) -> Rudders:
        """The parent as it stands while its nodes are placed."""
        return self.parent

    @cached_property
    def plan(self) -> Plan:
        """The plan of both sides."""
        return self.saved_plan or self._new_plan()

    @cached_property
    def blade(self) -> Blade:
        """The rudder's section in the plan."""
        rudder = self.parent.rudder
        overhang = rudder.stock * (max(rudder.top_chord, rudder.bottom_chord) - rudder.chord())
        reach = 0.5 * self.diameter + overhang, 2.5 * self.diameter
        return Blade(rudder, REFINEMENT[self.level], *reach, walls=self.walls)

    @property
    def thickest_wall_cell(self) -> float:
        """The height above which a cell on a wall is no wall layer."""
        return 0.003 * self.blade.chord / self.blade.refinement

    def _cells(self, medium: float) -> int:
        return cells(medium, self.blade.refinement)

    def _levels(self, first: float) -> Array:
        """Heights from the bottom of the domain to -0.0, and from 0.0 to its top."""
        rudder, unit = self.parent.rudder, self.blade.chord / self.blade.refinement
        plate = np.array([rudder.end_plates.thickness] if rudder.end_plates else [])
        beyond = plate.sum() + graded(1.5 * self.diameter, self._cells(4), 0.05 * unit)[1:]
        below, above = (
            np.concatenate(
                [
                    graded(reach, self._cells(self.walls.levels), first * unit, largest=0.075 * unit),
                    reach + plate,
                    reach + beyond,
                ]
            )
            for reach in (-rudder.bottom, rudder.top)
        )
        return np.concatenate([-below[::-1], above])

    @cached_property
    def levels(self) -> Array:
        """Nominal heights at the fins."""
        return self._levels(FIRST_LEVEL)

    @cached_property
    def _open_levels(self) -> Array:
        return self._levels(0.02)

    @cached_property
    def _neutral(self) -> tuple[Array, Array]:
        """Slit coordinates on the inner face, and the tip row's (x, y), far above and below the fins."""
        even: dict[str, Any] = {"spans": None} if isinstance(self.parent, SingleRudder) else {}
        flat = replace(self.parent, port_angle=0.0, hand="right", **even)
        fin = FinBlock(flat, "port", self.blade, np.zeros(1), np.zeros(1))
        width, tip = 4 * self.blade.refinement, fin.tip_row()[:, 0, :2]
        tip[:, 0] = evened(tip[:, 0], width)
        return evened(np.sqrt(fin.wall_rows()[0][:, 0, 0]), width) ** 2, tip

    def _across(self, wall: Array, tip: Array, end: Array, span: float) -> Array:
        """Straight lines from the wall layers to the tip and on to the ``end``, by (column, row, ...)."""
        blade, gap = self.blade, self._gap(span)
        edge = 0.004 * blade.chord / blade.refinement
        length = span - blade.layers[-1] - 0.4 * blade.rudder.section.thickness * blade.chord
        along = graded(length, self._cells(11), 1.3 * np.diff(blade.layers)[-1], edge)[1:] / length
        beyond = graded(gap, self._cells(self.rows_beyond), edge)[1:] / gap
        return np.stack(
            [wall + t * (tip - wall) for t in along] + [tip + t * (end - tip) for t in beyond], axis=1
        )

    def _fin_side(self, end: float) -> Array:
        """The plan's block on a face that has a fin, by (column, row, xy), out to y = ``end``."""
        blade = self.blade
        slit, tip = self._neutral
        inner = blade.rows(INBOARD, slit, blade.layers)
        front, back = inner[0, 0, 0], inner[-1, 0, 0]
        ahead = tip[0, 0] - graded(tip[0, 0] - front, len(blade.upstream), tip[1, 0] - tip[0, 0])[:0:-1]
        behind = tip[-1, 0] + graded(back - tip[-1, 0], len(blade.downstream), tip[-1, 0] - tip[-2, 0])[1:]
        x = np.concatenate([ahead, tip[:, 0], behind])
        tips, ends = (np.column_stack([x, np.full_like(x, y)]) for y in (tip[0, 1], end))
        return np.concatenate([inner, self._across(inner[:, -1], tips, ends, self.parent.fin.span)], axis=1)

    def _on_fin(self, quads: Indices, inner: Indices) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which cells of a side's `Plan.inner` lie in its lens, and which in its fin."""
        ahead, along, _ = self.blade.columns
        chord = inner[ahead : ahead + along + 1]
        fin = chord[:, : -self._cells(self.rows_beyond)]
        return np.asarray(np.isin(quads, chord).all(axis=1)), np.asarray(np.isin(quads, fin).all(axis=1))

    def _near_blade(self, points: Array, nodes: Indices) -> Indices:
        """Those of the ``nodes`` that lie abreast of the rudder, or just ahead or astern."""
        return nodes[
            np.abs(points[nodes, 0] - self.blade.nose[0] - self.blade.chord / 2) < 0.6 * self.blade.chord
        ]

    def topology(self, *, fins: bool = True) -> Topology:
        """The cells with the fins, or with water in their place."""
        plan, rudder, filler = self.plan, self.parent.rudder, self._cells(6)
        split = len(self.levels) // 2 - 1
        levels = np.insert(self.levels, split + 1, np.zeros(filler - 1))
        middles = 0.5 * (levels[1:] + levels[:-1])
        on_blade = (rudder.bottom < middles) & (middles < rudder.top)

        content = np.where(on_blade, plan.rudder[:, None], FLUID)
        between = np.where(plan.lens, plan.fin if fins else FLUID, COLLAPSED)
        content[:, split : split + filler] = np.where(plan.rudder == FLUID, between, plan.rudder)[:, None]
        if rudder.end_plates:
            self._add_end_plates(content, np.flatnonzero(on_blade), rudder.end_plates.overhang)

        nodes = np.arange(len(plan.points) * len(levels)).reshape(len(plan.points), -1)
        closed = np.unique(plan.quads[between == COLLAPSED][plan.rudder[between == COLLAPSED] == FLUID])
        nodes[closed, split + 1 : split + filler + 1] = nodes[closed, split, None]
        rim = np.isclose(plan.points[:, 0], plan.points[:, 0].max()).astype(np.int64)
        return stack(plan.quads, nodes, content, rim, (0, 0), PATCHES)

    def _add_end_plates(self, content: Indices, blade: Indices, overhang: float) -> None:
        """Make solid, in the layers next to the blade's, the cells whose middles the plates cover."""
        import shapely

        rudder, nodes = self.parent.rudder, self.nodes(self._unturned)
        for layer, z in ((blade[0] - 1, rudder.bottom), (blade[-1] + 1, rudder.top)):
            centres = nodes[self.plan.quads, layer, :2].mean(axis=1)
            for side in SIDES:
                plate = shapely.Polygon(self._unturned.to_ship(side, rudder.outline(z))).buffer(overhang)
                content[shapely.contains_xy(plate, centres), layer] = PATCHES.index(f"rudder_{side}")

    def _scale(self, z: Array) -> Array:
        """The rudder's chord at ``z`` over that at shaft height."""
        rudder = self.parent.rudder
        return (
            np.interp(z, [rudder.bottom, rudder.top], [rudder.bottom_chord, rudder.top_chord])
            / rudder.chord()
        )

    def _fitted(self, fin: FinBlock) -> tuple[Array, Array]:
        """The wall layers and tip row that fit a fin, eased to the parent's towards the rudder's ends."""
        blade: Blade = self.blade
        levels = self.levels
        share = fade(levels / np.where(levels > 0, blade.rudder.top, blade.rudder.bottom))
        neutral_slit, neutral_tip = self._neutral
        slit, z = fin.wall_rows()
        # A tapered blade's section scales with height, so the fin's nodes slide along it to keep their x.
        ends = np.cumsum([0, *blade.columns])
        hold = np.interp(np.arange(len(slit)), ends, [0, 1, 1, 0])[:, None, None]
        slit = slit + hold * (blade.nose[0] + slit) * (self._scale(levels) / self._scale(z) - 1)
        slit = share * slit + (1 - share) * neutral_slit[:, None, None]
        wall = blade.point(INBOARD, slit, blade.layers[:, None]) * self._scale(z)[..., None]
        tip = fin.tip_row()
        tip[..., :2] = share[:, None] * tip[..., :2] + (1 - share[:, None]) * neutral_tip[:, None]
        tip[..., 0] *= self._scale(levels)
        wall = np.concatenate([wall, z[..., None]], axis=-1)
        return fin.assembly.to_ship(fin.side, wall), fin.assembly.to_ship(fin.side, tip)

    def _level_nodes(self) -> Array:
        """Every node at its place in the plan and on its open level."""
        nodes = np.empty((len(self.plan.points), len(self.levels), 3))
        nodes[..., :2], nodes[..., 2] = self.plan.points[:, None], self._open_levels
        return nodes

    def _completed(self, nodes: Array, assembly: Rudders, held: list[Array]) -> Array:
        """The nodes, of which those of `Plan.inner` are in place, with the rest and the fins' own levels.

        ``held`` are the places of `Plan.held` at shaft height, in the frame of each side's fin.
        """
        plan = self.plan
        known = (
            np.isclose(plan.points, plan.points.min(axis=0))
            | np.isclose(plan.points, plan.points.max(axis=0))
        ).any(axis=1)
        known[plan.inner] = True
        nodes[..., 2] = spread(plan.points, plan.quads, known, nodes[..., 2])
        for side, numbers, own in zip(SIDES, plan.held, held, strict=True):
            nodes[numbers, :, :2] = assembly.to_ship(side, own[:, None] * self._scale(nodes[numbers, :, 2:]))
        known[plan.held] = True
        shift = (nodes[..., :2] - plan.points[:, None]).reshape(len(nodes), -1)
        nodes[..., :2] = plan.points[:, None] + spread(plan.points, plan.quads, known, shift).reshape(
            len(nodes), -1, 2
        )

        split = len(self.levels) // 2
        t = 0.5 * (1 - np.cos(np.linspace(0, np.pi, self._cells(6) + 1)))[1:-1, None]
        filler = nodes[:, split - 1, None] * (1 - t) + nodes[:, split, None] * t
        return np.concatenate([nodes[:, :split], filler, nodes[:, split:]], axis=1)
