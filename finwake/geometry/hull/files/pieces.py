"""Tell a hull from what else its file holds, before anything is known of how it lies."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.spatial import KDTree

from finwake.geometry.hull.sewing import GAPS, distinct, edges_of, groups
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices, vector_areas


def pieces_of(corners: Array) -> Indices:
    """A label for each triangle, the same for those that share points or a seam."""
    points, triangles = distinct(corners)
    edges, _, counts = edges_of(triangles)
    labels = groups(len(points), edges)
    if labels.any() and len(loose := np.unique(edges[counts == 1])) > 8:
        size = np.subtract(*np.percentile(points, [99, 1], axis=0)).max()
        distance, near = KDTree(points[loose]).query(points[loose], 8, distance_upper_bound=GAPS[-1] * size)
        own, rank = np.nonzero(np.isfinite(distance))
        labels = groups(labels.max() + 1, labels[loose[np.column_stack([own, near[own, rank]])]])[labels]
    return labels[triangles[:, 0]]


def _boxes(corners: Array, labels: Indices) -> tuple[Array, Array]:
    low, high = pd.DataFrame(corners.min(axis=1)), pd.DataFrame(corners.max(axis=1))
    return low.groupby(labels).min().to_numpy(), high.groupby(labels).max().to_numpy()


def main_part(corners: Array, labels: Indices) -> NDArray[np.bool_]:
    """The triangles of the hull proper: the largest piece that is no flat sheet, and any nearly as large."""
    if not labels.any():
        return np.ones(len(labels), bool)
    areas, (low, high) = (
        np.bincount(labels, np.linalg.norm(vector_areas(corners), axis=1)),
        _boxes(corners, labels),
    )
    solid = (high - low).min(axis=1) > 1e-4 * (high - low).max(axis=1)
    if solid.any():
        areas = areas * solid
    main = areas >= 0.6 * areas.max()
    return (main if areas[main].sum() > 0.4 * areas.sum() else areas >= 0.02 * areas.max())[labels]


def belonging(corners: Array, labels: Indices, main: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The triangles of the pieces that are near enough to be part of the ship, which lies along x with z up.

    An outrigger may stand well off to the side. Nothing else may.
    """
    if main.all():
        return main
    (low, high), ours = _boxes(corners, labels), np.unique(labels[main])
    least, most = low[ours].min(axis=0), high[ours].max(axis=0)
    gaps = np.maximum(low - most, least - high) / (length := most[0] - least[0])
    beside = np.where(high[:, 0] - low[:, 0] > 0.15 * length, 0.5, 0.01)
    sheet = ((high - low).min(axis=1) < 1e-6 * length) & ((high - low) > 1.05 * (most - least)).any(axis=1)
    return ((gaps[:, 0] < 0.05) & (gaps[:, 1] < beside) & (gaps[:, 2] < 0.01) & ~sheet)[labels] | main
