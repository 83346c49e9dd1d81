"""Results beyond a cliff, such as a function's penalty. A smooth surrogate would take them for noise."""

from collections.abc import Sequence

import numpy as np

from finwake.study.records import Run
from finwake.study.space import Space

_STEEP, _FEWEST, _APART = 30, 3, 0.25


def beyond_cliff(space: Space, runs: Sequence[Run]) -> set[int]:
    """The numbers of the runs that are worse than all others by many times the others' whole range.

    The others must lie apart: results that crowd round an optimum differ little on any function.
    """
    done = sorted(
        (run for run in runs if run.objective is not None), key=lambda r: -space.sign * (r.objective or 0)
    )
    if space.second or len(done) <= _FEWEST:
        return set()
    losses = -space.sign * np.array([run.objective for run in done])
    points = space.cube.points([run.values for run in done])
    scatter = 4 * float(np.median([run.std or 0.0 for run in done]))
    for count in range(_FEWEST, len(done)):
        extent, step = max(losses[count - 1] - losses[0], scatter), losses[count] - losses[count - 1]
        if 0 < _STEEP * extent < step and np.linalg.norm(np.ptp(points[:count], axis=0)) > _APART:
            return {run.number for run in done[count:]}
    return set()
