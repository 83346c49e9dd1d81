"""Which parts of a surface are its outer skin, by the sides of them that the sea can reach."""

from itertools import product
from typing import Any

import numpy as np

from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices, vector_areas

# Nearly level or downward, so that none leaves by an open deck; off the axes, so none runs along a face.
_RAYS = np.array([ray for ray in product((-1, 0, 1), (-1, 0, 1), (-1, 0)) if any(ray)])
_RAYS = _RAYS + np.array([0.031, 0.017, 0.0005])
_SAMPLES, _MOST_PIECES = 24, 300


def exposed_sides(points: Array, triangles: Indices, labels: Indices) -> Indices:
    """For each labelled piece: 0 if it is hidden inside, 1 if it is skin, and 2 if it is a loose sheet.

    A piece that is partly hidden, as a rudder's stock is, counts by the part that is not.
    """
    import pyvista
    from vtkmodules.vtkCommonCore import reference
    from vtkmodules.vtkCommonDataModel import vtkGenericCell, vtkStaticCellLocator

    locator: Any = vtkStaticCellLocator()
    faces: Any = triangles
    cell, size = vtkGenericCell(), float(np.ptp(points, axis=0).max())
    locator.SetDataSet(pyvista.PolyData.from_regular_faces(points, faces))
    locator.BuildLocator()
    hit = reference(0.0), [0.0] * 3, [0.0] * 3, reference(0), reference(0), cell

    def sees_out(point: Array, normal: Array) -> bool:
        start = point + 1e-6 * size * normal
        rays = _RAYS[np.argsort(-_RAYS @ normal)]
        return not all(
            locator.IntersectWithLine(start, start + 2 * size * ray, 1e-8 * size, *hit) for ray in rays
        )

    facing, random = vector_areas(points[triangles]), np.random.default_rng(0)
    areas = np.linalg.norm(facing, axis=1)
    totals = np.bincount(labels, areas)
    found = np.ones(len(totals), dtype=np.int64)
    for label in np.argsort(-totals)[: min(_MOST_PIECES, np.count_nonzero(totals))]:
        own = np.flatnonzero(labels == label)
        chosen = random.choice(own, _SAMPLES, p=areas[own] / totals[label])
        places = np.einsum("ij,ijk->ik", random.dirichlet((1, 1, 1), _SAMPLES), points[triangles[chosen]])
        normals = facing[chosen] / areas[chosen, None]
        sides = [sees_out(at, way) + sees_out(at, -way) for at, way in zip(places, normals, strict=True)]
        hidden, skin, sheet = np.bincount(sides, minlength=3)
        found[label] = 0 if hidden == _SAMPLES else 2 if sheet > 3 * skin else 1
    return found
