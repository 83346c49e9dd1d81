"""How near the rudders and fins come to each other, seen from above, at any combination of helm angles.

The two helms move independently, so the least distance is that between the two regions swept. These are
mirror images, which are nearest where each reaches furthest towards the centre plane. That place has a
closed form, so no contact can hide between sampled angles. It also follows that a fin is never nearer to
the opposite rudder than the nearer of the pairs fin-fin and rudder-rudder.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from finwake.geometry.assembly import SIDES, Assembly, Side, TwinRudders
from finwake.geometry.rudder import Rudder
from finwake.geometry.section import Array


@dataclass(frozen=True)
class Clearance:
    """The nearest approach of two parts.

    Attributes
    ----------
    distance
        Metres; where negative, how far the parts reach past each other.
    pair
        ``"fin-fin"``, ``"rudder-rudder"`` or ``"plate-plate"``; or one of `swing_clearances`.
    port_helm, starboard_helm
        Degrees, positive with the trailing edge outboard. A single rudder's is both, positive to starboard.
    """

    distance: float
    pair: str
    port_helm: float
    starboard_helm: float


@dataclass(frozen=True, eq=False)
class ClearanceMap:
    """``distance[i, j]`` is the least distance at port helm ``helm[i]`` and starboard helm ``helm[j]``.

    Where parts overlap it is minus the square root of the area they share.
    """

    helm: Array
    distance: Array


def fin_plan(assembly: Assembly, side: Side) -> Array:
    """The four (x, y) corners of a fin seen from above, in its own frame: root, then tip."""
    span = assembly.fin_of(side).span
    root, tip = (assembly.fin_outline(side, station)[:, 0] for station in (0, span))
    return np.array([(root.max(), 0), (root.min(), 0), (tip.min(), -span), (tip.max(), -span)])


def _reach(points: Array, inboard: float, outboard: float) -> tuple[float, float]:
    """How far inboard of the stock the points get, and at which helm."""
    x, y = points.T
    abeam = np.degrees(np.arctan2(-x, -y))
    ends = np.full_like(abeam, -inboard), np.full_like(abeam, outboard)
    helm = np.stack([np.clip(abeam, -inboard, outboard), *ends])
    reach = np.hypot(x, y) * np.cos(np.radians(helm - abeam))
    furthest = np.argmax(reach)
    return float(reach.flat[furthest]), float(helm.flat[furthest])


def _end_outlines(rudder: Rudder) -> list[Array]:
    return [rudder.outline(rudder.bottom), rudder.outline(rudder.top)]


def clearances(
    assembly: TwinRudders, inboard: float = 25, outboard: float = 105
) -> tuple[Clearance, Clearance]:
    """The nearest approach of the rudders, with any end plates, and that of the fins.

    Each helm runs from ``inboard`` to ``outboard`` degrees. Heights are ignored, which errs on the safe side.
    Fins at unequal mounting angles differ slightly in plan; their distance is then taken athwartships.
    """
    plates = assembly.rudder.end_plates
    reach, helm = _reach(np.vstack(_end_outlines(assembly.rudder)), inboard, outboard)
    gap = assembly.spacing - 2 * (reach + (plates.overhang if plates else 0))
    port, starboard = (_reach(fin_plan(assembly, side), inboard, outboard) for side in SIDES)
    return (
        Clearance(gap, "plate-plate" if plates else "rudder-rudder", helm, helm),
        Clearance(assembly.spacing - port[0] - starboard[0], "fin-fin", port[1], starboard[1]),
    )


def least_clearance(assembly: TwinRudders, inboard: float = 25, outboard: float = 105) -> Clearance:
    """The nearest approach of any two parts at any helm combination. See `clearances`."""
    return min(clearances(assembly, inboard, outboard), key=lambda found: found.distance)


def clearance_map(
    assembly: TwinRudders, inboard: float = 25, outboard: float = 105, step: float = 2.5
) -> ClearanceMap:
    """The least distance on a grid of helm angles about ``step`` degrees apart."""
    import shapely

    helm = np.linspace(-inboard, outboard, int(np.ceil((inboard + outboard) / step)) + 1)
    rudder, plates = assembly.rudder, assembly.rudder.end_plates
    blade = shapely.union_all([shapely.Polygon(loop) for loop in _end_outlines(rudder)])
    blade = blade.buffer(plates.overhang) if plates else blade

    def turned(side: Side) -> Any:
        whole = blade.union(shapely.Polygon(fin_plan(assembly, side))).simplify(1e-4 * rudder.chord())
        loops = [np.array(part.exterior.coords) for part in shapely.get_parts(whole)]
        return shapely.multipolygons(
            [[shapely.Polygon(assembly.to_ship(side, loop, angle)) for loop in loops] for angle in helm]
        )

    port, starboard = np.broadcast_arrays(turned("port")[:, None], turned("starboard")[None, :])
    port, starboard = port.copy(), starboard.copy()
    distance = shapely.distance(port, starboard)
    touching = distance == 0
    distance[touching] = -np.sqrt(shapely.area(shapely.intersection(port[touching], starboard[touching])))
    return ClearanceMap(helm, distance)


def inner_face(rudder: Rudder, x: Array) -> Array:
    """How far inboard of its centre plane the rudder's face lies at shaft height, ``x`` behind the nose."""
    chord = rudder.chord()
    return -chord * rudder.section.heights(x / chord)[1]


def fit_margins(assembly: Assembly) -> dict[str, float]:
    """How well the fins sit on their rudders, in metres. None may be negative.

    - ``stand_out``: at least a tenth of the span lies beyond the rudder's thickest part.
    - ``trailing_edge``: it meets the rudder's face ahead of `Assembly.last_joint`.
    - ``height``: the fin is within the blade's height.
    """
    rudder, last, spans = assembly.rudder, assembly.last_joint, [assembly.fin_of(s).span for s in SIDES]
    chord = rudder.chord()
    face = inner_face(rudder, chord * np.append(np.linspace(0, 1, 101), last))
    joint, root, heights = [], [], []
    for side, span in zip(SIDES, spans, strict=True):
        at_root, at_joint, at_tip = (assembly.fin_outline(side, station) for station in (0, face[-1], span))
        joint.append(at_joint[:, 0].max())
        root.append(at_root[:, 0].max())
        heights += [at_root[:, 2], at_tip[:, 2]]
    nose = -rudder.stock * chord
    return {
        "stand_out": float(0.9 * min(spans) - face.max()),
        "trailing_edge": float(min(nose + last * chord - max(joint), nose + chord - max(root))),
        "height": float(min(rudder.top - np.max(heights), np.min(heights) - rudder.bottom)),
    }
