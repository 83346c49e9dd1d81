"""Where the water ends in a mesh, or in several that overlap."""

from typing import Any, NamedTuple

import numpy as np

from finwake.errors import InputError
from finwake.postproc.datafile import Array
from finwake.postproc.fields import Indices, fan

_SMALLEST_BASIN = 0.05  # Of the largest body of water. A smaller one is spray or a puddle.


class Interface(NamedTuple):
    """One mesh's points, the share of water at each, and the corners of its surface's triangles."""

    points: Array
    water: Array
    surface: Array


def interfaces(cells: Any, field: str, frame: Array, overset: bool, decomposed: bool) -> list[Interface]:
    """Those of the meshes that the surface passes through. ``frame`` has two level axes, and then up.

    Under an overset mesh the background's values mean little or nothing, so its surface stops there.
    """
    import shapely

    grids = sorted(_meshes(cells, decomposed), key=lambda grid: -grid.length) if overset else [cells]
    found = [one for grid in grids if (one := _interface(grid, field, frame))]
    for index, inner in enumerate(found[1:], 1):
        covered = shapely.convex_hull(shapely.multipoints(inner.surface[..., :2].reshape(-1, 2)))
        for outer, own in enumerate(found[:index]):
            hidden = shapely.intersects_xy(covered, own.surface[..., 0], own.surface[..., 1]).all(axis=1)
            found[outer] = own._replace(surface=own.surface[~hidden])
    return found


def _meshes(cells: Any, decomposed: bool) -> list[Any]:
    labels = _bodies(_touches(cells, decomposed)[0])
    if not labels.any():
        raise InputError(
            "its overset meshes share points, and cannot be told apart; run reconstructPar first"
        )
    return [cells.extract_cells(np.flatnonzero(labels == label)) for label in range(labels.max() + 1)]


def _interface(cells: Any, field: str, frame: Array) -> Interface | None:
    alpha = np.array(cells.cell_data[field], float)
    if alpha.min() >= 0.5 or alpha.max() < 0.5:
        return None
    grid = cells.copy(deep=False)
    grid.clear_data()
    grid.point_data["water"] = water = _water_at_points(grid, alpha.clip(0, 1), frame[2])
    contour = grid.contour([0.5], scalars="water")
    if not contour.n_cells:
        return None
    return Interface(grid.points, water, (np.array(contour.points, float) @ frame.T)[fan(contour)[0]])


def _touches(grid: Any, merge: bool) -> tuple[Any, Array, Indices]:
    """The points of each cell as a sparse matrix, those points, and which of them each of the grid's is."""
    from scipy.sparse import csr_array

    points, merged = np.array(grid.points), np.arange(grid.n_points)
    if merge:  # Processors each have their own copy of the points between them.
        points, merged = np.unique(points, axis=0, return_inverse=True)
    corners, offsets = merged.ravel()[grid.cell_connectivity], np.array(grid.GetCells().GetOffsetsArray())
    touches = csr_array((np.ones(len(corners), np.float32), corners, offsets), (grid.n_cells, len(points)))
    return touches, points, merged.ravel()


def _water_at_points(grid: Any, alpha: Array, up: Array) -> Array:
    """The share of water at each point, with trapped air filled in and spray taken out."""
    touches, points, merged = _touches(grid, True)
    heights = points.astype(float) @ up
    tops = np.maximum.reduceat(heights[touches.indices], touches.indptr[:-1])
    volumes = np.abs(grid.compute_cell_sizes(length=False, area=False).cell_data["Volume"])
    if np.average(tops, weights=alpha * volumes) > np.average(tops, weights=(1 - alpha) * volumes):
        alpha = 1 - alpha  # The field is the share of the lighter phase.
    wet, dry = np.flatnonzero(alpha >= 0.5), np.flatnonzero(alpha < 0.5)
    body = _bodies(touches[wet])
    size = np.bincount(body, volumes[wet])
    alpha[wet[size[body] < _SMALLEST_BASIN * size.max()]] = 0
    body = _bodies(touches[dry])
    highest = tops[dry] >= tops[dry].max() - 1e-6 * np.ptp(heights)
    alpha[dry[~np.isin(body, [*np.unique(body[highest]), np.bincount(body, volumes[dry]).argmax()])]] = 1
    # With equal weights, a level surface inside a layer of cells is placed exactly, however they are graded.
    return ((touches.T @ alpha) / np.maximum(touches.sum(axis=0), 1))[merged]


def _bodies(touches: Any) -> Indices:
    """A label for each cell, shared by cells that are joined through their points."""
    from scipy.sparse import block_array
    from scipy.sparse.csgraph import connected_components

    graph = block_array([[None, touches], [touches.T, None]], format="csr")
    return connected_components(graph, directed=False)[1][: touches.shape[0]]
