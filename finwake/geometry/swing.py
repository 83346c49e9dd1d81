"""How near a single rudder's fins come to the propeller and the hull, over the whole range of helm."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from finwake.geometry.assembly import SIDES, SingleRudder
from finwake.geometry.clearance import Clearance
from finwake.geometry.hull.surface import Hull
from finwake.geometry.section import Array

# Degrees. Between two samples a corner can reach further by a share of its radius of 4e-5, or of 1e-3.
_STEP, _STEP_BY_HULL = 1.0, 5.0


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What a single rudder must keep clear of, in the ship's frame of its `SingleRudder`.

    Attributes
    ----------
    radius, behind
        The propeller's blades sweep a cylinder of this radius, which ends at this x.
    hull, origin
        The hull, and where that frame's origin lies in the hull's. Without one, the plane of the rudder's
        head stands for it.
    centreline
        With twin screws, the y of the ship's centre plane, beyond which is this rudder's mirror image.
    """

    radius: float
    behind: float
    hull: Hull | None = None
    origin: tuple[float, float, float] = (0.0, 0.0, 0.0)
    centreline: float | None = None


def _fin_points(assembly: SingleRudder) -> Array:
    """Round each fin at six stations, with the helm amidships and the stock at the origin."""
    points = []
    for side in SIDES:
        root, tip = (assembly.fin_outline(side, at) for at in (0, assembly.fin_of(side).span))
        corners = np.array([tip[:, 0].argmin(), 0, tip[:, 2].argmin(), tip[:, 2].argmax()])
        edges = np.linspace(root[corners], tip[corners], 6).reshape(-1, 3)
        points.append(assembly.to_ship(side, edges, 0) - (0, assembly.offset, 0))
    return np.vstack(points)


def _swung(
    assembly: SingleRudder, points: Array, ends: tuple[float, float], step: float
) -> tuple[Array, Array]:
    """The helm angles, and the points by (helm, point, xyz)."""
    helm = np.linspace(*ends, int(np.ceil((ends[1] - ends[0]) / step)) + 1)
    turned = (points[:, 0] + 1j * points[:, 1]) * np.exp(1j * np.radians(helm))[:, None]
    parts = turned.real, turned.imag + assembly.offset, np.broadcast_to(points[:, 2], turned.shape)
    return helm, np.stack(parts, axis=-1)


def _from_propeller(points: Array, around: Surroundings) -> Array:
    gaps = points[..., 0] - around.behind, np.hypot(points[..., 1], points[..., 2]) - around.radius
    return np.hypot(*np.maximum(gaps, 0)) + np.minimum(np.maximum(*gaps), 0)


def _from_hull(points: Array, around: Surroundings) -> Array:
    from vtkmodules.util.numpy_support import numpy_to_vtk

    found = np.empty(points.size // 3)
    places = np.ascontiguousarray(points.reshape(-1, 3) + around.origin)
    _hull_distance(around).FunctionValue(numpy_to_vtk(places), numpy_to_vtk(found))
    return found.reshape(points.shape[:-1])


@lru_cache(maxsize=4)
def _hull_distance(around: Surroundings) -> Any:
    """The signed distance from the hull, positive in the water."""
    import pyvista
    from vtkmodules.vtkFiltersCore import vtkImplicitPolyDataDistance

    assert around.hull
    distance = vtkImplicitPolyDataDistance()
    distance.SetInput(pyvista.PolyData.from_regular_faces(around.hull.points, around.hull.triangles.tolist()))
    return distance


def swing_gaps(
    assembly: SingleRudder, around: Surroundings, port: float, starboard: float
) -> dict[str, tuple[Array, Array]]:
    """By pair of parts: the helm angles from ``port`` to ``starboard``, and the least gap at each."""
    ends, fins = (-port, starboard), _fin_points(assembly)
    helm, swung = _swung(assembly, fins, ends, _STEP)
    noses = np.vstack([assembly.outline(z)[80:-80:10] for z in assembly.twist_heights])
    gaps = {
        "fin-propeller": (helm, _from_propeller(swung, around)),
        "fin-hull": (helm, assembly.rudder.top - swung[..., 2]),
        "rudder-propeller": (helm, _from_propeller(_swung(assembly, noses, ends, _STEP)[1], around)),
    }
    if around.hull:
        fewer, points = _swung(assembly, fins, ends, _STEP_BY_HULL)
        gaps["fin-hull"] = fewer, _from_hull(points, around)
    if around.centreline is not None:
        gaps["fin-fin"] = helm, 2 * (swung[..., 1] - around.centreline)
    return {pair: (angles, gap.min(axis=1)) for pair, (angles, gap) in gaps.items()}


def swing_clearances(
    assembly: SingleRudder, around: Surroundings, port: float, starboard: float
) -> list[Clearance]:
    """The nearest approach of each pair of `swing_gaps`."""
    found = []
    for pair, (helm, gap) in swing_gaps(assembly, around, port, starboard).items():
        nearest = np.lexsort((np.abs(helm), gap.round(9)))[0]
        found.append(Clearance(float(gap[nearest]), pair, float(helm[nearest]), float(helm[nearest])))
    return found
