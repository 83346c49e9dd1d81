"""How much of the flow has left the fins, and the corners where they meet their rudders."""

from collections.abc import Mapping

import numpy as np

from finwake.cases.shear import Wall
from finwake.geometry.assembly import SIDES

FIN, CORNER = SEPARATIONS = ("fin_separation", "corner_separation")
# The strip of fin that counts, off the rudder in lengths of the joint. The very corner always has a sliver.
_NEAREST, _FARTHEST = 0.02, 0.1


def separations(walls: Mapping[str, Wall], single: bool = False) -> dict[str, float]:
    """The worse fin's separated share of its area, and the worst corner's of its length."""
    # Near its nose and tail, a face of a single rudder may belong to the other half's patch.
    beside = {side: [walls[f"rudder_{one}"] for one in (SIDES if single else [side])] for side in SIDES}
    return {
        FIN: max(walls[f"fin_{side}"].separated_share for side in SIDES),
        CORNER: max(corner_share(walls[f"fin_{side}"], *beside[side]) for side in SIDES),
    }


def corner_share(fin: Wall, *rudders: Wall) -> float:
    """The share of the joint's length along which water runs forward on the fin, above or below it."""
    from scipy.spatial import KDTree

    points, (front, back) = fin.corners.reshape(-1, 3), np.sort(fin.corners[..., 0])[:, [0, -1]].T
    on_rudder = np.vstack([rudder.corners.reshape(-1, 3) for rudder in rudders])
    shared = points[KDTree(on_rudder).query(points)[0] < 1e-9 * np.ptp(points)]
    first, last = shared[:, 0].min(), shared[:, 0].max()
    order = np.argsort(shared[:, 0])
    apart = np.abs(fin.centres[:, 1] - np.interp(fin.centres[:, 0], *shared[order, :2].T))
    near = fin.separated & (apart > _NEAREST * (last - first)) & (apart < _FARTHEST * (last - first))
    x = np.linspace(first, last, 401)[:, None]
    return float(((front[near] <= x) & (x <= back[near])).any(axis=1).mean())
