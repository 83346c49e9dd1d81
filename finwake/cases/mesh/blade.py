"""The rows of the plan that run past one face of a rudder, in the rudder's frame at shaft height."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from finwake.cases.mesh.slit import bend, chord_fractions, faces, opening, slit_ahead, thickening
from finwake.cases.mesh.spacing import cells, evened, fade, graded
from finwake.geometry import Rudder
from finwake.geometry.section import Array

INBOARD, OUTBOARD = -1, 1
# The block of cells behind the tail needs a width, so a sharper tail is opened to this share of the chord.
_THINNEST_TAIL = 0.002
# The medium mesh's first cell at the nose, as a share of the chord.
_FIRST = 2e-4


@dataclass(frozen=True)
class Walls:
    """The cells off the walls of the medium mesh.

    Attributes
    ----------
    layers
        On a rudder or foil.
    levels
        From a fin to the end of its rudder.
    growth
        How fast the wall cells thicken along the chord.
    columns
        From the rudder's nose to a fin, along the fin, and from there to the rudder's tail.
    """

    layers: int = 9
    levels: int = 25
    growth: float = 0.005
    columns: tuple[int, int, int] = (13, 23, 13)


WALLS = Walls()
#: Round a thin, loaded nose, layers that grow by much more than half lose enough head to stall it.
FOIL_WALLS = Walls(layers=14)
#: A single rudder's nose takes the whole swirl, and its error in doing so changes with the fins behind it.
SINGLE_WALLS = Walls(layers=13, levels=23, columns=(26, 21, 14))
#: Within the viscous sublayer all along, up to a Reynolds number of `RESOLVED_REYNOLDS` on the rudder.
RESOLVED_WALLS, RESOLVED_REYNOLDS = Walls(20, 38, 0.0005), 2e5


@dataclass(frozen=True)
class Blade:
    """A rudder's section as a slit in the plan.

    A place is given by its face, its slit coordinate (aft of the nose) and its height off the face.

    Attributes
    ----------
    ahead, astern
        How far the domain reaches from the nose and from the tail.
    far_cells
        The medium mesh's cells over those two distances.
    """

    rudder: Rudder
    refinement: float
    ahead: float
    astern: float
    far_cells: tuple[int, int] = (13, 11)
    walls: Walls = WALLS

    @cached_property
    def _loop(self) -> Array:
        loop = self.rudder.outline()
        nose, chord = int(np.argmin(loop[:, 0])), np.ptp(loop[:, 0])
        missing = max(0.0, _THINNEST_TAIL * chord - (loop[0, 1] - loop[-1, 1]))
        loop[:, 1] += (
            np.where(np.arange(len(loop)) < nose, 0.5, -0.5) * missing * (loop[:, 0] - loop[nose, 0]) / chord
        )
        return loop

    @property
    def nose(self) -> Array:
        """The foremost point."""
        return self._loop[np.argmin(self._loop[:, 0])]

    @property
    def chord(self) -> float:
        """From nose to tail."""
        return float(np.ptp(self._loop[:, 0]))

    @cached_property
    def _parabola(self) -> float:
        return float(np.ptp(faces(self._loop, np.array([0.01]))) / 2 / np.sqrt(0.01 * self.chord))

    @property
    def nose_cell(self) -> float:
        """The size of the cells at the stagnation point."""
        return 0.0025 * self.chord / self.refinement

    @property
    def tail_cell(self) -> float:
        """The length of the cells on either side of the tail's corners."""
        return 0.012 * self.chord / self.refinement

    @property
    def columns(self) -> tuple[int, int, int]:
        """Those of `Walls.columns` at this refinement."""
        ahead, along, behind = (cells(count, self.refinement) for count in self.walls.columns)
        return ahead, along, behind

    @cached_property
    def layers(self) -> Array:
        """Heights of the wall layers."""
        return graded(
            0.026 * self.chord,
            cells(self.walls.layers, self.refinement),
            _FIRST * self.chord / self.refinement,
        )

    @cached_property
    def upstream(self) -> Array:
        """Distances of the columns ahead of the nose, from the inlet on."""
        return graded(self.ahead, cells(self.far_cells[0], self.refinement), self.nose_cell)[:0:-1]

    @cached_property
    def downstream(self) -> Array:
        """Distances of the columns behind the tail."""
        return graded(self.astern, cells(self.far_cells[1], self.refinement), self.tail_cell)[1:]

    def point(self, face: int, slit: Array, height: Array) -> Array:
        """(x, y) in the wall layers, or near them."""
        along, outward = bend(slit, height, self._parabola, self.chord)
        outward = outward + thickening(slit, height, _FIRST * self.chord, self.chord, self.walls.growth)
        wall = faces(self._loop, slit / self.chord)[int(face == OUTBOARD)]
        return np.stack(
            np.broadcast_arrays(self.nose[0] + slit + along, wall + face * (height + outward)), axis=-1
        )

    def rows(self, face: int, on_blade: Array, heights: Array) -> Array:
        """(column, row, xy) from inlet to outlet, for the slit coordinates ``on_blade``."""
        chord, ahead = self.chord, self.upstream
        slit = np.concatenate([slit_ahead(ahead, self._parabola), on_blade, chord + self.downstream])[:, None]
        points = self.point(face, slit, heights)
        x, y = points[..., 0], points[..., 1]

        # Away from the wall, crowded columns and thin rows open out, and the rows straighten.
        outside = (heights - self.layers[-1]).clip(0)
        x[: len(ahead)] -= np.outer(
            0.4 * ahead * np.exp(-ahead / (0.1 * chord)), opening(heights, 0.015 * chord)
        )
        square = self.nose[0] + np.concatenate([-ahead, on_blade, chord + self.downstream])
        x += (square[:, None] - x) * np.concatenate(
            [opening(ahead, 0.15 * chord), 0 * slit[len(ahead) :, 0]]
        )[:, None]
        x += (evened(square, 2 * self.refinement)[:, None] - x) * opening(outside, 0.15 * chord)
        x[0], x[-1] = square[0], square[-1]
        wall = self.point(face, slit, np.zeros(1))[..., 1]
        y -= (wall - self.nose[1]) * (1 - fade(outside / chord))
        count = len(self.layers) - 1
        room = np.interp(heights, self.layers, np.linspace(0, 0.06 * chord, count + 1) - self.layers)
        clear = np.concatenate([ahead, 0 * on_blade, 0.5 * self.downstream])[:, None]
        y += face * room * opening(clear, 0.2 * chord)
        if heights[-1] > chord:
            y[:, -1] = self.nose[1] + face * heights[-1]
        return points

    def open_face(self, face: int, count: int, heights: Array) -> Array:
        """The rows past a face that carries nothing."""
        return self.rows(face, self.chord * chord_fractions(count), heights)
