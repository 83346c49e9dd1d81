"""The mesh of one foil in open water: span along z, root at z = 0."""

from typing import NamedTuple

import numpy as np

from finwake.cases.mesh.blade import FOIL_WALLS, INBOARD, OUTBOARD, WALLS, Blade
from finwake.cases.mesh.plan import anticlockwise, surround
from finwake.cases.mesh.polymesh import FLUID, Topology, stack
from finwake.cases.mesh.spacing import REFINEMENT, cells, fade, graded
from finwake.geometry import Fin, Rudder
from finwake.geometry.section import Array

_PATCHES = ("inlet", "outlet", "foil", "mirror")
# The medium mesh's cells on a slipstream's radius.
_JET_CELLS = 14


class Jet(NamedTuple):
    """A slipstream about y = 0 and z = ``axis``, which enters ``ahead`` of the nose."""

    axis: float
    radius: float
    ahead: float


def foil_mesh(fin: Fin, level: str, *, wall: bool, jet: Jet | None = None) -> tuple[Topology, Array]:
    """The cells and points round a foil whose root stands on a plane of symmetry, or is a second tip."""
    refinement, chord = REFINEMENT[level], fin.chord(fin.span / 2)
    reach = 5 * max(fin.root_chord, fin.chord(fin.span), fin.span)
    rudder = Rudder(fin.section, fin.span, chord, chord, 0.25, 0)
    # In a slipstream the foil stands for a rudder, and has its layers.
    blade = Blade(
        rudder, refinement, jet.ahead if jet else reach, reach, (20, 16), WALLS if jet else FOIL_WALLS
    )
    far = graded(reach, cells(17, refinement), 1.2 * np.diff(blade.layers)[-1])[1:]
    heights = _through(np.append(blade.layers, blade.layers[-1] + far), 0, jet, refinement)
    inner, outer = (blade.open_face(face, cells(24, refinement), heights) for face in (INBOARD, OUTBOARD))
    plan = surround(inner, outer, len(blade.upstream), len(blade.downstream), cells(3, refinement))

    tip = 0.004 * chord / refinement
    beyond = graded(reach, cells(15, refinement), tip)[1:]
    along = graded(fin.span, cells(18 if wall else 30, refinement), 12 * tip if wall else tip, tip)
    along = _through(along, jet.axis if jet else 0, jet, refinement)
    z = np.concatenate([[] if wall else -beyond[::-1], along, fin.span + beyond])
    station = z.clip(0, fin.span)
    scale = np.array([fin.chord(at) for at in station]) / chord
    aft = np.array([fin.leading_edge(at) for at in station]) + 0.25 * chord * (scale - 1)
    # Taper and sweep move the cells near the foil with it, and leave the domain's edges where they are.
    share = fade((np.abs(plan.points).max(axis=1) - chord) / (0.9 * reach - chord))[:, None, None]
    moved = plan.points[:, None] * (scale[:, None] - 1) + np.outer(aft, [1, 0])
    nodes = np.empty((len(plan.points), len(z), 3))
    nodes[..., :2], nodes[..., 2] = plan.points[:, None] + share * moved, z

    on_foil = (z[:-1] >= 0) & (z[1:] <= fin.span)
    content = np.where(plan.inside[:, None] & on_foil, _PATCHES.index("foil"), FLUID)
    rim = np.isclose(plan.points[:, 0], plan.points[:, 0].max()).astype(np.int64)
    numbers = np.arange(nodes.size // 3).reshape(nodes.shape[:2])
    caps = _PATCHES.index("mirror" if wall else "inlet"), 0
    topology = stack(anticlockwise(plan.points, plan.quads), numbers, content, rim, caps, _PATCHES)
    return topology, nodes.reshape(-1, 3)[topology.nodes]


def _through(stations: Array, middle: float, jet: Jet | None, refinement: float) -> Array:
    """The stations, with as many more as keep the cells small in a jet about ``middle``."""
    if jet is None:
        return stations
    parts = 20
    fine = np.interp(np.arange(parts * (len(stations) - 1) + 1) / parts, range(len(stations)), stations)
    outside = (np.abs(fine[1:] - middle) - 1.1 * jet.radius).clip(0)
    largest = (jet.radius / _JET_CELLS + 0.25 * outside) / refinement
    index = np.append(0, np.cumsum(np.maximum(np.diff(fine) / largest, 1 / parts)))
    return np.interp(np.linspace(0, index[-1], round(index[-1]) + 1), index, fine)
