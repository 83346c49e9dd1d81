"""Make a user's surface watertight. Only what is under water has to be nearly so."""

from collections.abc import Callable

import numpy as np

from finwake.errors import InputError
from finwake.geometry.hull.bodies import united
from finwake.geometry.hull.files.bearings import Say
from finwake.geometry.hull.files.exposure import exposed_sides
from finwake.geometry.hull.files.lids import Opening, area, lidded, lowest
from finwake.geometry.hull.sewing import edges_of, orient, sew, weld
from finwake.geometry.hull.slices import clip
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices, vector_areas

Place = Callable[[Array], str]


def close(corners: Array, draught: float, place: Place, say: Say) -> tuple[Array, Indices]:
    """A closed, outward surface from triangles of both sides, with y = 0 the centre plane and z up.

    ``place`` words a point as the user's file has it, and ``say`` is told of each repair. If the whole cannot
    be closed, the topsides are cut down until it can.
    """
    length, top = float(np.ptp(corners[..., 0])), float(corners[..., 2].max())
    corners = corners.copy()
    corners[..., 1][np.abs(corners[..., 1]) < 1e-6 * length] = 0
    corners = corners[corners[..., 1].any(axis=1)]
    if top <= draught * (1 + 1e-6):
        lid = corners[..., 2].min(axis=1) > top - 1e-6 * length
        if lid.any():
            say("left out the lid at the waterline")
        return _closed(corners[~lid], draught, place, say)
    fault = None
    for level in (None, (top + draught) / 2, draught):
        notes: list[str] = []
        try:
            part = corners if level is None else clip(corners, 2, level, length)[0]
            found = _closed(part, draught, place, notes.append)
        except InputError as error:
            fault = error
            continue
        if level is not None:
            say(f"left out all that is over {level:.4g} m above the baseline, where the surface is not sound")
        for note in notes:
            say(note)
        return found
    raise fault or AssertionError


def _closed(corners: Array, draught: float, place: Place, say: Say) -> tuple[Array, Indices]:
    length = float(np.ptp(corners[..., 0]))
    points, triangles, gap = sew(*weld(corners, 1e-6 * length), length)
    if gap:
        say(f"sewed seams between patches, none wider than {gap:.2g} m")
    triangles, labels = orient(triangles)
    if labels.any() and (edges_of(triangles)[2] != 2).any():
        triangles = orient(_skin(points, triangles, labels, draught, say))[0]
    triangles = _untangled(points, triangles, place, say)
    try:
        points, triangles = lidded(points, triangles, draught, place, say)
    except Opening as opening:
        raise InputError(
            f"the surface is open below the waterline, at {place(opening.args[0])}; close it there. If that "
            "is the deck's edge, check the draught, and --up or up under [hull]"
        ) from None
    points, triangles = united(points, triangles, draught, say)
    edges, keys, _ = edges_of(triangles)
    if (unmatched := np.bincount(keys, np.sign(edges[:, 0] - edges[:, 1]))[keys] != 0).any():
        raise _branching(points[edges[unmatched, 0]], place)
    _check_solid(points[triangles], draught)
    return points, triangles


def _skin(points: Array, triangles: Indices, labels: Indices, draught: float, say: Say) -> Indices:
    """Without the decks and bulkheads inside, and the sheets that have the sea on both sides."""
    sides = exposed_sides(points, triangles, labels)
    length = float(np.ptp(points[:, 0]))
    skin, sheets = (area(clip(points[triangles[sides[labels] == n]], 2, draught, length)[0]) for n in (1, 2))
    if sheets > 0.25 * skin or not skin:
        return triangles
    if hidden := np.count_nonzero(sides == 0):
        say(f"left out {hidden} of its surfaces, such as decks, that the sea cannot reach")
    if loose := np.count_nonzero(sides == 2):
        wetted = f", with {2 * sheets:.3g} m2 of wetted area" * bool(sheets)
        say(f"left out {loose} of its surfaces that have no thickness{wetted}")
    return triangles[sides[labels] == 1]


def _untangled(points: Array, triangles: Indices, place: Place, say: Say) -> Indices:
    """Without the few triangles at which it branches or twists, as at the corners of seams."""
    whole, lost = area(points[triangles]), 0.0
    for _ in range(4):
        edges, keys, counts = edges_of(triangles)
        tangled = (counts > 1) & (np.bincount(keys, np.sign(edges[:, 0] - edges[:, 1]))[keys] != 0)
        if not tangled.any():
            break
        faulty = tangled.reshape(-1, 3).any(axis=1)
        if (lost := lost + area(points[triangles[faulty]])) > 0.01 * whole:
            raise _branching(points[edges[tangled, 0]], place)
        triangles = orient(triangles[~faulty])[0]
    if lost:
        say(f"took out {lost:.2g} m2 of triangles where the surface branches")
    return triangles


def _branching(points: Array, place: Place) -> InputError:
    return InputError(
        f"surfaces branch, overlap or fail to meet at {place(lowest(points))}; export the outer skin alone, "
        "joined and trimmed"
    )


def _check_solid(corners: Array, draught: float) -> None:
    depth, plan = np.maximum(draught - corners[..., 2], 0).mean(axis=1), vector_areas(corners)[:, 2]
    outer, inner = -(plan * depth)[plan < 0].sum(), (plan * depth)[plan > 0].sum()
    if not inner < 0.7 * outer:
        raise InputError(
            "the surface holds almost no volume under water, as plating with an inside would; export the "
            "outer skin alone, and check the draught"
        )
