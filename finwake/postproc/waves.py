"""The free surface of a volume-of-fluid case, from its phase fraction."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from finwake.errors import InputError
from finwake.postproc import fields, layout, settings
from finwake.postproc.datafile import Array
from finwake.postproc.fields import Indices
from finwake.postproc.interface import interfaces
from finwake.postproc.layout import Case


class _Level(NamedTuple):
    height: float
    source: str
    is_guess: bool = False


@dataclass(frozen=True, eq=False)
class WaveField:
    """The free surface at one time.

    Attributes
    ----------
    axes
        The names of the two horizontal axes, such as ``"xy"``. Cuts and profiles run along the first.
    up
        The unit vector against gravity.
    level, level_source
        The still-water level along ``up`` in metres, and where it came from.
    gauges
        Elevation at every saved time, a column for each gauge asked for.
    """

    time: float
    axes: str
    up: Array
    level: float
    level_source: str
    _surface: Array  # Corners of triangles, as two horizontal coordinates and the height.
    _ceilings: Array  # Likewise, the walls that have fluid below them.
    _waterlines: dict[tuple[str, str], Array]  # Segments, by patch and side.
    gauges: pd.DataFrame | None = None

    def elevation(self, first: ArrayLike, second: ArrayLike) -> Array:
        """Metres above still water at horizontal positions.

        The result is nan outside the domain, within a hull's waterplane, and where a wave overturns.
        """
        x, y = np.broadcast_arrays(np.asarray(first, float), np.asarray(second, float))
        places = np.column_stack([x.ravel(), y.ravel()])
        low, high = np.full(len(places), np.inf), np.full(len(places), -np.inf)
        line, height = _pierce(self._surface, places)
        np.minimum.at(low, line, height)
        np.maximum.at(high, line, height)
        single = np.isfinite(high) & (high - low <= 1e-4 * self._size)
        # Air drawn under a hull can be joined to the atmosphere, but its underside is no wave.
        line, height = _pierce(self._ceilings, places)
        single[line[(height >= low[line] - 1e-6 * self._size) & (height < self.level)]] = False
        return np.where(single, high - self.level, np.nan).reshape(x.shape)

    @property
    def bounds(self) -> Array:
        """Rows: the least and the greatest horizontal coordinates."""
        flat = self._surface[..., :2].reshape(-1, 2)
        return np.array([flat.min(axis=0), flat.max(axis=0)])

    @cached_property
    def _size(self) -> float:
        return float(np.ptp(self.bounds, axis=0).max())

    def map(self) -> pd.DataFrame:
        """Elevation at the mesh's own resolution: a row for each facet of the surface."""
        x, y, _ = self._surface.mean(axis=1).T
        return pd.DataFrame({self.axes[0]: x, self.axes[1]: y, "elevation": self.elevation(x, y)})

    def cut(self, offset: float, count: int = 1000) -> pd.DataFrame:
        """The longitudinal cut at one value of the second horizontal coordinate."""
        (start, near), (end, far) = self.bounds
        if not near - 1e-6 * self._size <= offset <= far + 1e-6 * self._size:
            raise InputError(
                f"the cut at {self.axes[1]} = {offset:g} misses the water; choose from {near:g} to {far:g}"
            )
        x = np.linspace(start, end, count)
        return pd.DataFrame({self.axes[0]: x, self.axes[1]: offset, "elevation": self.elevation(x, offset)})

    def profile(self, count: int = 200) -> pd.DataFrame:
        """The highest waterline along each side of each wall; nan where there is none."""
        rows = []
        for (patch, side), segments in self._waterlines.items():
            start, end = segments[:, 0], segments[:, 1]
            edges = np.linspace(segments[..., 0].min(), segments[..., 0].max(), count + 1)
            for x in (edges[1:] + edges[:-1]) / 2:
                hit = (start[:, 0] > x) != (end[:, 0] > x)
                if hit.any():
                    step = end[hit] - start[hit]
                    points = start[hit] + step * ((x - start[hit, 0]) / step[:, 0])[:, None]
                    _, y, height = points[points[:, 2].argmax()]
                    rows.append((patch, side, x, y, height - self.level))
                else:
                    rows.append((patch, side, x, np.nan, np.nan))
        return pd.DataFrame(rows, columns=["patch", "side", *self.axes, "elevation"])


def wave_field(
    case: Path | str,
    *,
    time: float | None = None,
    level: float | None = None,
    gauges: Sequence[tuple[float, float]] = (),
    patches: Sequence[str] | None = None,
    field: str | None = None,
) -> WaveField:
    """Find the free surface of a case: where the phase fraction is a half, without spray and trapped air.

    Parameters
    ----------
    time
        A saved time; by default the last.
    level
        The still-water level in metres. By default it is that of a flat first surface, or else
        ``constant/hRef``, or else, with a warning, the mean of the first surface.
    gauges
        Horizontal positions at which to follow the elevation through all saved times.
    patches
        Names or shell patterns of the patches for the profile; by default all walls.
    field
        The phase fraction, if it is neither ``alpha.water`` nor the only one.
    """
    fields.require_finite(level=level, time=time)
    opened = layout.open_case(case)
    field = field or phase_field(opened)
    if field is None:
        raise InputError(f"{case} has no phase fraction such as alpha.water; name a free-surface case")
    time = opened.choose_time(field, time)
    if skipped := [t for t in opened.times_with(field)[:2] if t != time and opened.is_recipe(t, field)]:
        warnings.warn(
            f"time {skipped[0]:g} is skipped: its {field} holds a rule, and no values", stacklevel=2
        )
    opened = replace(opened.at(time), times={t: own for t, own in opened.times.items() if t not in skipped})
    places = np.array(gauges, float).reshape(-1, 2)
    walls = opened.choose_patches(patches)
    waves, heights, guessed = fields.read_apart(
        opened.folder, _read, opened, field, time, level, places, walls
    )
    if guessed:
        warnings.warn(
            f"the still-water level is taken as {waves.level:.6g} m, the {waves.level_source}; "
            "give --level if you know it",
            stacklevel=2,
        )
    return (
        replace(waves, gauges=_gauge_table(waves, opened, field, places, heights)) if len(places) else waves
    )


def phase_fields(case: Case) -> list[str]:
    """The names of the case's phase fractions."""
    names = {name for time in case.times for name in case.fields(time)}
    found = sorted(n for n in names if n == "alpha1" or (n.startswith("alpha.") and n.count(".") == 1))
    return [name for name in found if not name.endswith(("_0", "Mean"))]


def phase_field(case: Case) -> str | None:
    """The phase fraction that marks the water, if there is one."""
    found = phase_fields(case)
    if "alpha.water" in found:
        return "alpha.water"
    if len(found) > 1:
        raise InputError(
            f"{case.folder} has the phases {', '.join(found)}; rename the liquid's file alpha.water, or give "
            "it to waves with --field"
        )
    return found[0] if found else None


def _gauge_table(waves: WaveField, case: Case, field: str, places: Array, heights: Array) -> pd.DataFrame:
    names = [f"{waves.axes[0]}={x:g} {waves.axes[1]}={y:g}" for x, y in places]
    for name, gaps in zip(names, np.isnan(heights).sum(axis=0), strict=True):
        if gaps:
            warnings.warn(
                f"the gauge at {name} has no value at {gaps} of {len(heights)} times: it is outside the "
                "water, in a hull or under an overturning wave",
                stacklevel=3,
            )
    return pd.DataFrame(heights, index=pd.Index(case.times_with(field), name="time"), columns=names)


def _read(
    case: Case, field: str, time: float, level: float | None, places: Array, walls: list[str]
) -> tuple[WaveField, Array, bool]:
    """The surface, the heights at the gauges, and whether the still-water level is only a guess."""
    saved = case.times_with(field)
    # The second time stands in for a first one that was saved before the water was filled in.
    times = saved if len(places) else sorted({*(saved[:2] if level is None else ()), time})
    still = None if level is None else _Level(level, "given")
    heights, chosen = np.full((len(times), len(places)), np.nan), None
    for row, (cells, patches) in enumerate(fields.snapshots(case, times, [field], interior=True)):
        waves = _extract(case, field, times[row], cells, patches, walls if times[row] == time else [])
        if waves is None:
            continue
        still = still or _still_level(case, waves)
        waves = replace(waves, level=still.height, level_source=still.source)
        heights[row] = waves.elevation(*places.T)
        chosen = waves if times[row] == time else chosen
    if chosen is None or still is None:
        raise InputError(f"{case.times[time]}: {field} has no free surface; run setFields and the solver")
    return chosen, heights, still.is_guess


def _still_level(case: Case, waves: WaveField) -> _Level:
    heights = waves._surface[..., 2].mean(axis=1)
    areas = np.abs(fields.area_vectors(waves._surface)[:, 2])
    low, middle, high = np.quantile(heights, [0.1, 0.5, 0.9], weights=areas, method="inverted_cdf")
    if high - low <= (slack := 1e-6 * waves._size):
        return _Level(float(middle), f"flat surface at time {waves.time:g}")
    # Elsewhere it is only a datum for the pressure.
    if (
        stated := settings.reference_height(case.folder)
    ) is not None and low - slack <= stated <= high + slack:
        return _Level(stated, "constant/hRef")
    mean = float(np.average(heights, weights=areas))
    return _Level(mean, f"mean of the surface at time {waves.time:g}", is_guess=True)


def _frame(case: Case) -> tuple[Array, str]:
    """Rows: two horizontal directions, each nearest to an axis of the case, and up."""
    gravity = settings.gravity(case.folder)
    if gravity is None:
        raise InputError(f"{case.folder}/constant/g gives no gravity; add 'value (0 0 -9.81);' or the like")
    up = -gravity / np.linalg.norm(gravity) + 0.0
    level_axes = [axis for axis in range(3) if axis != np.abs(up).argmax()]
    rows = [up]
    for axis in level_axes:
        direction = np.eye(3)[axis] - sum(row[axis] * row for row in rows)
        rows.append(direction / np.linalg.norm(direction))
    return np.array([*rows[1:], up]), "".join("xyz"[axis] for axis in level_axes)


def _extract(
    case: Case, field: str, time: float, cells: Any, patches: dict[str, Any], walls: list[str]
) -> WaveField | None:
    from scipy.spatial import KDTree

    frame, axes = _frame(case)
    alpha = np.array(cells.cell_data[field], float)
    if not np.all((alpha > -0.5) & (alpha < 1.5)):
        raise InputError(f"{case.times[time]}: {field} is far outside 0 to 1; the run has diverged")
    overset = "overset" in case.at(time).patch_types.values()
    if not (parts := interfaces(cells, field, frame, overset, case.decomposed(time))):
        return None
    surface = np.concatenate([part.surface for part in parts])
    ceilings, waterlines = [np.empty((0, 3, 3))], {}
    trees = [KDTree(part.points, balanced_tree=False, compact_nodes=False) for part in parts if walls]
    for name in [name for name in patches if name in {*case.choose_patches(None), *walls}]:
        triangles = fields.fan(patches[name])[0]
        points = np.array(patches[name].points, float)
        normals = fields.area_vectors(points[triangles]) @ frame.T
        corners = (points @ frame.T)[triangles]
        ceilings.append(corners[normals[:, 2] > 0])
        if name in walls:
            # A wall's own mesh has all its points. Where two have them, it is the smaller.
            near: list[Any] = [
                (*tree.query(points), part.water) for tree, part in zip(trees, parts, strict=True)
            ]
            _, nearest, water = min(near[::-1], key=lambda one: one[0].max())
            segments, crossed = fields.cut_triangles(corners, water[nearest][triangles] - 0.5)
            facing = -normals[crossed, 1] / np.linalg.norm(normals[crossed], axis=1)
            for sign, side in (("+", facing > 0.02), ("-", facing < -0.02)):
                if side.any():
                    waterlines[name, sign + axes[1]] = segments[side]
    return WaveField(time, axes, frame[2], 0.0, "", surface, np.concatenate(ceilings), waterlines)


def _pierce(triangles: Array, places: Array) -> tuple[Indices, Array]:
    """Where vertical lines meet triangles: the number of the line and the height, for each meeting."""
    import shapely

    if not len(triangles) or not len(places):
        return np.empty(0, np.int64), np.empty(0)
    # Points are read in single precision, and a line on the edge of the domain must still hit.
    slack = 3e-7 * np.abs(triangles[..., :2]).max()
    low, high = triangles[..., :2].min(axis=1) - slack, triangles[..., :2].max(axis=1) + slack
    line, met = shapely.STRtree(shapely.box(*low.T, *high.T)).query(shapely.points(places))
    arms = triangles[met, :, :2] - places[line, None]
    after, before = np.roll(arms, -1, axis=1), np.roll(arms, 1, axis=1)
    areas = after[..., 0] * before[..., 1] - after[..., 1] * before[..., 0]
    total, sides = areas.sum(axis=1, keepdims=True), np.linalg.norm(after - before, axis=2)
    inside = (areas * np.sign(total) >= -slack * sides).all(axis=1)
    inside &= np.abs(total[:, 0]) > 1e-9 * sides.max(axis=1) ** 2
    weights = (areas[inside] / total[inside]).clip(0)
    return line[inside], (weights * triangles[met[inside], :, 2]).sum(axis=1) / weights.sum(axis=1)
