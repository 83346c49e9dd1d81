"""The block of cells round a fin, in its own frame.

Its columns run from the rudder's face to the fin's tip: some ahead of the fin, some along its chord
and the rest behind it. The level at shaft height is slit along the chord into the fin's two faces.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from finwake.cases.mesh.blade import INBOARD, Blade
from finwake.cases.mesh.slit import bend, chord_fractions, faces, opening, slit_ahead, thickening
from finwake.cases.mesh.spacing import evened, fade, graded
from finwake.errors import FinwakeError
from finwake.geometry.assembly import Assembly, Side
from finwake.geometry.flap import lengths
from finwake.geometry.section import Array

#: The medium mesh's first cell at the fin's nose, as a share of the rudder's chord.
FIRST_LEVEL = 1e-4


class MeshError(FinwakeError):
    """A design cannot be meshed."""


@dataclass(frozen=True)
class FinBlock:
    """The rows from which the whole block follows.

    Attributes
    ----------
    levels, open_levels
        Nominal heights at the fin and far from it, with -0.0 and 0.0 for the two faces of the slit.
    """

    assembly: Assembly
    side: Side
    blade: Blade
    levels: Array
    open_levels: Array

    @cached_property
    def span(self) -> float:
        """The fin's."""
        return self.assembly.fin_of(self.side).span

    @cached_property
    def _ends(self) -> Array:
        """The (x, z) loops of root and tip, closed at the tail."""
        ends = np.array([self.assembly.fin_outline(self.side, at)[:, ::2] for at in (0, self.span)])
        ends[:, [0, -1]] = ends[:, [0, -1]].mean(axis=1, keepdims=True)
        return ends

    def _between(self, station: Array | float, root: Array, tip: Array) -> Array:
        return root + (tip - root) * station / self.span

    def _leading_edge(self, station: Array | float) -> Array:
        return self._between(station, *self._ends[..., 0].min(axis=1))

    def _chord(self, station: Array | float) -> Array:
        return self._between(station, *np.ptp(self._ends[..., 0], axis=1))

    def wall_rows(self) -> tuple[Array, Array]:
        """The blade's slit coordinate, and z, by (column, wall layer, level)."""
        blade = self.blade
        slit = blade.chord * np.linspace(0, 1, 1500) ** 2
        places, heights = [], []
        for layer in blade.layers:
            curve = blade.point(INBOARD, slit, layer)
            if -curve[:, 1].min() > 0.9 * self.span:
                raise MeshError("the fin hardly stands out of the rudder's wall layers")
            along = lengths(curve)
            place, z = self._row(curve, along, 4 * blade.nose_cell, blade.tail_cell)
            places.append(np.interp(place, along, slit))
            heights.append(z)
        return np.stack(places, axis=1), np.stack(heights, axis=1)

    def tip_row(self) -> Array:
        """(column, level, xyz) in line with the tip."""
        blade, span = self.blade, self.span
        nose = float(self._leading_edge(span))
        start = min(blade.nose[0] - 0.03 * blade.chord, nose - 0.12 * blade.chord)
        end = max(blade.nose[0] + blade.chord, nose + float(self._chord(span)) + 0.2 * blade.chord)
        x = np.linspace(start, end, 50)
        place, z = self._row(
            np.column_stack([x, np.full_like(x, -span)]), x - start, np.inf, 4 * blade.tail_cell
        )
        return np.stack([start + place, np.full_like(z, -span), z], axis=-1)

    def _row(self, curve: Array, along: Array, first: float, last: float) -> tuple[Array, Array]:
        """Distance along ``curve``, and z, by (column, level). ``first`` and ``last`` are cell lengths."""
        count_ahead, count, count_behind = self.blade.columns
        station = -curve[:, 1]
        fraction = (curve[:, 0] - self._leading_edge(station)) / self._chord(station)
        crossing = np.flatnonzero(fraction < 0)
        if not len(crossing) or fraction[-1] <= 1:
            raise MeshError("the fin's root does not lie within the rudder's inner face")
        stations = chord_fractions(count)
        on_fin = np.interp(stations, fraction[crossing[-1] :], along[crossing[-1] :])
        out = np.interp(on_fin, along, station)
        lower, upper = self._between(out, *(faces(end, stations) for end in self._ends))
        margin, on_fin, chord = on_fin[0], on_fin - on_fin[0], float(self._chord(out[0]))

        a = float(0.5 * (upper[2] - lower[2]) / np.sqrt(stations[2] * chord))
        ahead = graded(margin, count_ahead, 0.0025 * chord / self.blade.refinement, first)[:0:-1]
        behind = graded(along[-1] - margin - on_fin[-1], count_behind, on_fin[-1] - on_fin[-2], last)[1:]
        slit = np.concatenate([slit_ahead(ahead, a), on_fin, on_fin[-1] + behind])[:, None]
        height = np.abs(self.levels)
        shift, lift = bend(slit, height, a, chord)
        lift += thickening(slit, height, FIRST_LEVEL * self.blade.chord, chord, self.blade.walls.growth)
        place = slit + shift
        place = np.where(place < 0, place * margin / -place[0], place)
        opened = np.concatenate([evened(np.concatenate([-ahead, on_fin]), count / 12), on_fin[-1] + behind])
        place += (opened[:, None] - place) * (1 - np.exp(-height / (0.25 * chord)))

        slope = np.diff((lower + upper)[-2:]) / 2 / np.diff(on_fin[-2:])
        wake = upper[-1] + slope * 0.1 * chord * (1 - np.exp(-behind / (0.1 * chord)))
        lower, upper = (
            np.concatenate([np.full(count_ahead, z[0]), z, wake])[:, None] for z in (lower, upper)
        )
        above, rudder = ~np.signbit(self.levels), self.assembly.rudder
        share = fade(height / np.where(above, rudder.top, -rudder.bottom))
        clear = np.concatenate([ahead, np.zeros(count + 1), behind])[:, None]
        lift = share * lift + 0.4 * opening(clear, 0.25 * self.blade.chord) * (
            np.abs(self.open_levels) - height
        )
        return margin + place, share * np.where(above, upper, lower) + np.copysign(height + lift, self.levels)
