"""Join loose triangles into one consistently oriented surface."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices

#: Fractions of the length. Narrow seams are sewn first, so that no edge takes a wrong partner.
GAPS = (1e-5, 1e-4, 3e-4, 1e-3)


def edges_of(triangles: Indices) -> tuple[Indices, Indices, Indices]:
    """The three directed edges of each triangle, a key shared by both directions, and how many share it."""
    edges = np.stack([triangles, np.roll(triangles, -1, axis=1)], axis=2).reshape(-1, 2)
    codes = np.minimum(*edges.T) * (edges.max(initial=0) + 1) + np.maximum(*edges.T)
    keys = pd.factorize(codes)[0]
    return edges, keys, np.bincount(keys)[keys]


def groups(count: int, pairs: Indices) -> Indices:
    """A label for each of ``count`` things, the same wherever pairs link them."""
    links = coo_matrix((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def weld(corners: Array, tolerance: float) -> tuple[Array, Indices]:
    """Points and triangles, with corners that coincide made one and repeated triangles dropped."""
    rows, triangles = distinct(corners)
    # A hull's digest rests on this order.
    _, first, index = np.unique(rows.view("V24").ravel(), return_index=True, return_inverse=True)
    pairs = KDTree(rows[first], balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    return _merged(rows[first], index[triangles], pairs)


def distinct(corners: Array) -> tuple[Array, Indices]:
    """Points and triangles, with corners that are exactly equal made one."""
    rows = corners.reshape(-1, 3) + 0.0
    index, found = pd.factorize(pd.util.hash_pandas_object(pd.DataFrame(rows), index=False).to_numpy())
    points = np.empty((len(found), 3))
    points[index] = rows
    return points, index.reshape(-1, 3)


def _merged(points: Array, triangles: Indices, pairs: Indices) -> tuple[Array, Indices]:
    labels = groups(len(points), pairs)
    points = np.column_stack([np.bincount(labels, axis) for axis in points.T]) / np.bincount(labels)[:, None]
    triangles = labels[triangles]
    ordered = np.sort(triangles, axis=1)
    return points, triangles[~pd.DataFrame(ordered).duplicated().to_numpy() & np.diff(ordered).all(axis=1)]


def sew(points: Array, triangles: Indices, length: float) -> tuple[Array, Indices, float]:
    """Close the seams between patches whose points do not match. Also gives the widest gap allowed for."""
    widest, (edges, _, counts) = 0.0, edges_of(triangles)
    for gap in np.repeat(GAPS, 2) * length:
        if not (counts == 1).any():
            break
        if len(pairs := _partners(points, edges[counts == 1], gap)):
            points, triangles = _merged(points, triangles, pairs)
            widest, (edges, _, counts) = gap, edges_of(triangles)
        if len(split := _split(points, triangles, edges, np.flatnonzero(counts == 1), gap)) > len(triangles):
            widest, triangles, (edges, _, counts) = gap, split, edges_of(split)
    return points, triangles, float(widest)


def _partners(points: Array, rim: Indices, gap: float) -> Indices:
    """Pairs of points on open edges that are much nearer each other than their own neighbours."""
    reach = np.full(len(points), gap)
    lengths = np.linalg.norm(points[rim[:, 0]] - points[rim[:, 1]], axis=1)
    np.minimum.at(reach, rim.ravel(), np.repeat(0.4 * lengths, 2))
    loose = np.unique(rim)
    distance, nearest = (found[:, 1] for found in KDTree(points[loose]).query(points[loose], 2))
    return np.column_stack([loose, loose[nearest]])[
        distance < np.minimum(reach[loose], reach[loose[nearest]])
    ]


def _split(points: Array, triangles: Indices, edges: Indices, rim: Indices, gap: float) -> Indices:
    """Split each open edge, at the places ``rim``, where the points of other open edges lie along it."""
    if not len(rim):
        return triangles
    loose, start, end = np.unique(edges[rim]), points[edges[rim, 0]], points[edges[rim, 1]]
    reach = np.linalg.norm(end - start, axis=1) / 2 + gap
    near = KDTree(points[loose]).query_ball_point((start + end) / 2, reach)
    edge, point = (
        np.repeat(np.arange(len(rim)), [len(n) for n in near]),
        loose[np.concatenate(near).astype(int)],
    )
    along, offset = (end - start)[edge], points[point] - start[edge]
    share = (offset * along).sum(axis=1) / (along**2).sum(axis=1)
    distance = np.linalg.norm(offset - share[:, None] * along, axis=1)
    # The gap of a true seam is small beside the way along it; that of a sharp corner is not.
    room = 0.3 * np.minimum(share, 1 - share) * np.linalg.norm(along, axis=1)
    fits = (distance < np.minimum(gap, room)) & (triangles[rim[edge] // 3] != point[:, None]).all(axis=1)
    chosen = np.flatnonzero(fits)[np.argsort(distance[fits], kind="stable")]
    chosen = chosen[np.unique(point[chosen], return_index=True)[1]]
    cuts: dict[int, list[int]] = {}
    for index in chosen[np.argsort(share[chosen])]:
        cuts.setdefault(int(rim[edge[index]]), []).append(int(point[index]))
    pieces = []
    for owner in (owners := sorted({cut // 3 for cut in cuts})):
        fan = [tuple(triangles[owner])]
        for side in range(3 * owner, 3 * owner + 3):
            a, b = edges[side]
            for new in cuts.get(side, ()):
                # Earlier cuts have shared the triangle out, so find the piece that has this edge now.
                for piece in [p for p in fan if a in p and p[(p.index(a) + 1) % 3] == b][:1]:
                    apex = piece[piece.index(a) - 1]
                    fan.remove(piece)
                    fan += [(a, new, apex), (new, b, apex)]
                a = new
        pieces += fan
    return np.vstack([np.delete(triangles, owners, axis=0), np.array(pieces, dtype=np.int64).reshape(-1, 3)])


def orient(triangles: Indices) -> tuple[Indices, Indices]:
    """The triangles turned to agree with their neighbours, and a label for each one's connected piece."""
    edges, keys, counts = edges_of(triangles)
    shared = np.flatnonzero(counts == 2)
    one, other = shared[np.argsort(keys[shared], kind="stable")].reshape(-1, 2).T
    size, clash = len(triangles), edges[one, 0] == edges[other, 0]
    # Each triangle has two faces, and a piece's faces fall into two groups: its two sides.
    fronts = np.column_stack([one // 3, other // 3 + size * clash])
    front, back = groups(2 * size, np.vstack([fronts, (fronts + size) % (2 * size)])).reshape(2, -1)
    pieces = np.unique(np.minimum(front, back), return_inverse=True)[1]
    return np.where((front > back)[:, None], triangles[:, ::-1], triangles), pieces


def rims(triangles: Indices) -> list[Indices]:
    """The loops of open edges of an oriented surface, each in the direction that a lid would walk it."""
    edges, _, counts = edges_of(triangles)
    onward: dict[int, list[int]] = {}
    for start, end in edges[counts == 1].tolist():
        onward.setdefault(end, []).append(start)
    loops = []
    for first in list(onward):
        path, places = [first], {first: 0}
        while onward.get(path[-1]):
            point = onward[path[-1]].pop()
            if point in places:
                loops.append(np.array(path[places[point] :]))
                for passed in path[places[point] + 1 :]:
                    del places[passed]
                del path[places[point] + 1 :]
            else:
                places[point] = len(path)
                path.append(point)
    return loops
