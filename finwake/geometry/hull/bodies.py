"""Closed bodies: their union and their inside, by Manifold."""

from collections.abc import Callable

import manifold3d
import numpy as np

from finwake.errors import InputError
from finwake.geometry.hull.sewing import edges_of, groups, orient
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices, compacted


def solid(points: Array, triangles: Indices) -> manifold3d.Manifold:
    """A closed surface that faces outward."""
    points, triangles = compacted(points, triangles)
    try:
        return manifold3d.Manifold(manifold3d.Mesh64(points, triangles.astype(np.uint64)))
    except manifold3d.ManifoldError as error:
        raise InputError(f"a body cannot be made a solid ({error}); export the bare hull") from None


def _bodies(triangles: Indices) -> tuple[Indices, Indices]:
    """As `orient`, but pieces that are closed only together, as a lid's rungs may leave them, stay so."""
    turned, labels = orient(triangles)
    edges, keys, counts = edges_of(turned)
    if not (shared := counts > 2).any():
        return turned, labels
    owners = np.repeat(labels, 3)[shared]
    index = np.unique(owners * len(keys) + keys[shared], return_inverse=True)[1]
    unmatched = np.bincount(index, np.sign(edges[shared, 0] - edges[shared, 1]))[index] != 0
    partial = np.isin(labels, owners[unmatched])
    joined = groups(edges.max() + 1, edges[np.repeat(partial, 3)])[triangles[:, 0]] + labels.max() + 1
    labels = np.unique(np.where(partial, joined, labels), return_inverse=True)[1]
    return np.where(partial[:, None], triangles, turned), labels


def united(
    points: Array, triangles: Indices, draught: float, say: Callable[[str], None]
) -> tuple[Array, Indices]:
    """The bodies that displace water, each facing outward, and made one where they overlap."""
    triangles, labels = _bodies(triangles)
    volumes = np.bincount(labels, np.linalg.det(points[triangles] - points.mean(axis=0))) / 6
    triangles = np.where((volumes[labels] < 0)[:, None], triangles[:, ::-1], triangles)
    volumes, order = np.abs(volumes), np.argsort(-np.abs(volumes))
    kept, whole, joined = [triangles[labels == order[0]]], None, 0
    for label in order[1:]:
        body = triangles[labels == label]
        if volumes[label] < 1e-9 * volumes.max() or points[body, 2].min() > draught:
            continue
        before, own = whole or solid(points, kept[0]), solid(points, body)
        whole = before + own
        if whole.volume() - before.volume() > 1e-6 * volumes[label]:
            kept.append(body)
            joined += (
                before.surface_area() + own.surface_area() - whole.surface_area() > 1e-6 * own.surface_area()
            )
    if len(kept) < len(volumes):
        say(f"left out {len(volumes) - len(kept)} of its pieces, being inside, above water or flat")
    if joined:
        say(f"united {joined + 1} bodies that overlap or touch")
    if len(kept) - joined > 1:
        say(f"the hull is {len(kept) - joined} separate bodies, and all count")
    if not joined or whole is None:
        return compacted(points, np.vstack(kept))
    mesh = whole.to_mesh64()
    return np.array(mesh.vert_properties), np.array(mesh.tri_verts, dtype=np.int64)
