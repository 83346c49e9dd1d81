"""Close the openings of a surface: its deck, its transom and its small holes."""

from collections.abc import Callable

import numpy as np

from finwake.geometry.hull.sewing import rims
from finwake.geometry.hull.slices import clip
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices, vector_areas
from finwake.io.triangles import triangulated

#: The share of the wetted area that the holes under water may have between them.
SMALL = 0.02


class Opening(Exception):
    """One under water that is too large to guess at. Its argument is its lowest point."""


def lidded(
    points: Array,
    triangles: Indices,
    draught: float,
    place: Callable[[Array], str],
    say: Callable[[str], None],
) -> tuple[Array, Indices]:
    """An oriented surface with every loop of its open edges closed."""
    length, above, holes, parts = float(np.ptp(points[:, 0])), 0, [], [triangles]
    allowed = SMALL * area(clip(points[triangles], 2, draught, length)[0])
    raised = False
    for loop in rims(triangles):
        lid, rim = _rungs(points, loop), points[loop]
        if area(points[lid]) <= 1e-4 * length * np.linalg.norm(rim - np.roll(rim, 1, axis=0), axis=1).sum():
            pass
        elif np.abs(rim[:, 2] - draught).max() < 0.01 * draught:
            points, wall, loop = _raised(points, loop, 1.5 * draught)
            lid, raised = np.vstack([wall, _rungs(points, loop)]), True
        elif (rim[:, 2] >= draught).all():
            above += 1
        elif _is_transom(centred := _centred(points, rim), loop, draught):
            lid = _rungs(centred, loop)
            say(f"closed the open transom, which reaches down to {place(lowest(rim))}")
            above += 1
        else:
            lid = loop[triangulated(rim)] if np.ptp(rim[:, 0]) < 0.5 * length else lid
            holes.append((area(clip(points[lid], 2, draught, length)[0]), lowest(rim)))
        parts.append(lid)
    if holes:
        total, largest = sum(size for size, _ in holes), max(holes, key=lambda hole: hole[0])[1]
        if total > allowed:
            raise Opening(largest)
        count = "a hole" if len(holes) == 1 else f"{len(holes)} holes"
        say(
            f"closed {count} of {total:.2g} m2 under water{', the largest' * (len(holes) > 1)} at "
            f"{place(largest)}"
        )
    if raised:
        say("the hull ends at the waterline, so it was given upright sides half a draught high")
    if above:
        say("closed the open deck" if above == 1 else f"closed {above} openings above the waterline")
    return points, np.vstack(parts)


def _centred(points: Array, rim: Array) -> Array:
    """About the middle of a long loop that lies to one side, as the deck of a catamaran's hull does."""
    low, high = rim.min(axis=0), rim.max(axis=0)
    aside = low[1] * high[1] > 0 and high[0] - low[0] > 0.5 * np.ptp(points[:, 0])
    return points - (0, (low[1] + high[1]) / 2, 0) if aside else points


def area(corners: Array) -> float:
    """Of some triangles together."""
    return float(np.linalg.norm(vector_areas(corners), axis=1).sum())


def lowest(points: Array) -> Array:
    """The point of least z."""
    return points[points[:, 2].argmin()]


def _rungs(points: Array, loop: Indices) -> Indices:
    """Rungs across a loop. Between port and starboard they make a deck, its steps and a transom alike."""
    rim = points[loop]
    y = rim[:, 1]
    crossings = np.flatnonzero((y * np.roll(y, -1) <= 0) & (np.abs(y) <= np.abs(np.roll(y, -1))))
    crossings = np.union1d(
        crossings, np.flatnonzero((y * np.roll(y, 1) < 0) & (np.abs(y) < np.abs(np.roll(y, 1))))
    )
    ends = crossings if len(crossings) > 1 and y.min() < 0 < y.max() else np.arange(len(loop))
    first = ends[np.linalg.norm(rim[ends] - rim.mean(axis=0), axis=1).argmax()]
    last = ends[np.linalg.norm(rim[ends] - rim[first], axis=1).argmax()]
    loop, turn = np.roll(loop, -first), (last - first) % len(loop)
    one, other = loop[: turn + 1], np.append(loop[0], loop[: turn - 1 : -1])
    # Measured in profile, the two sides keep step even where an end is off the centre plane.
    weights = (1, 1e-3 if ends is crossings else 1, 1)
    shares = [np.cumsum(np.linalg.norm(np.diff(points[s] * weights, axis=0), axis=1)) for s in (one, other)]
    ahead, beside = (np.append(0, share / share[-1]) for share in shares)
    i, j, rungs = 1, 0, list[tuple[int, int, int]]()
    while len(rungs) < len(loop) - 2:
        if j == len(other) - 2 or (j > 0 and i < len(one) - 2 and ahead[i + 1] <= beside[j + 1]):
            rungs.append((one[i], one[i + 1], other[j]))
            i += 1
        else:
            rungs.append((one[i], other[j + 1], other[j]))
            j += 1
    return np.array(rungs, dtype=np.int64).reshape(-1, 3)


def _raised(points: Array, loop: Indices, top: float) -> tuple[Array, Indices, Indices]:
    """The points with those of an upright wall on a loop, the wall, and its own loop."""
    upper = len(points) + np.arange(len(loop))
    wall = np.column_stack([loop, np.roll(loop, -1), upper, np.roll(loop, -1), np.roll(upper, -1), upper])
    return np.vstack([points, points[loop] * (1, 1, 0) + (0, 0, top)]), wall.reshape(-1, 3), upper


def _is_transom(points: Array, loop: Indices, draught: float) -> bool:
    """Whether what of a loop is under water is flat, steep, right across the hull and at its end."""
    rim, (low, high) = points[loop], (points[:, 0].min(), points[:, 0].max())
    wet = rim[:, 2] < draught
    sunk, length = rim[wet], high - low
    ends = [
        part
        for part in (sunk[sunk[:, 0] < low + 0.1 * length], sunk[sunk[:, 0] > high - 0.1 * length])
        if len(part)
    ]
    sound = sum(map(len, ends)) == len(sunk) and not wet.all() and rim[:, 1].min() < 0 < rim[:, 1].max()
    for part in ends:
        profile = part[:, ::2] - part[:, ::2].mean(axis=0)
        across = np.linalg.eigh(profile.T @ profile)[1][:, 0]
        sound &= np.abs(profile @ across).max() < 2e-3 * length and (
            abs(across[0]) > 0.5 or not profile.any()
        )
        sound &= min(part[:, 0].min() - low, high - part[:, 0].max()) < 1e-3 * length + np.ptp(rim[:, 2])
    return bool(sound)
