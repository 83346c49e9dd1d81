"""Where a user's hull lies in its file, and in what unit: inferred from its shape, or asked for."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import KDTree

from finwake.errors import InputError
from finwake.geometry.hull.slices import clip
from finwake.geometry.section import Array
from finwake.geometry.triangles import vector_areas
from finwake.io.units import unit_factor

Say = Callable[[str], None]
UNITS = ("m", "mm", "cm", "ft", "in")
_SAMPLES = 12_000


def asking(key: str, choices: str = "") -> str:
    """How to give an option, on the command line and in a design file."""
    return f"give --{key.replace('_', '-')}{f' {choices}' if choices else ''} ({key} under [hull])"


def direction(key: str, name: str) -> Array:
    """The unit vector of ``"+x"``, ``"-z"`` and the like."""
    word = name.strip().lower().removeprefix("+")
    if word.removeprefix("-") not in ("x", "y", "z"):
        raise InputError(f"{name!r} is not a direction; {asking(key, '+x, -x, +y, -y, +z or -z')}")
    return np.eye(3)["xyz".index(word[-1])] * (-1 if word[0] == "-" else 1)


def named(vector: Array) -> str:
    """The name of a unit vector along an axis."""
    return "-+"[int(vector.sum() > 0)] + "xyz"[np.abs(vector).argmax()]


def cut(corners: Array, axis: int, value: float) -> Array:
    """The points where the triangles' edges cross a plane."""
    first, second, third = (corners[..., axis] < value).T
    corners = corners[(first != second) | (first != third)]
    start, end = corners.reshape(-1, 3), np.roll(corners, 1, axis=1).reshape(-1, 3)
    crossing = (start[:, axis] < value) != (end[:, axis] < value)
    start, step = start[crossing], (end - start)[crossing]
    return start + step * ((value - start[:, axis]) / step[:, axis])[:, None]


def scatter(corners: Array) -> Array:
    """Points spread evenly over the surface, the same each time."""
    areas, random = np.linalg.norm(vector_areas(corners), axis=1), np.random.default_rng(0)
    if not areas.sum() > 0 or not np.ptp(corners, axis=(0, 1)).all():
        raise InputError("the surface is flat, so it is not a hull; check the file")
    chosen = corners[random.choice(len(areas), 2 * _SAMPLES, p=areas / areas.sum())]
    return np.einsum("ij,ijk->ik", random.dirichlet((1, 1, 1), len(chosen)), chosen)


def is_symmetric(samples: Array, axis: Array) -> bool:
    """Whether the surface is as near to its mirror image as to itself."""
    along = samples @ axis
    image = samples - np.outer(2 * along - along.min() - along.max(), axis)
    tree = KDTree(samples[:_SAMPLES])
    own, mirrored = (np.percentile(tree.query(each[-3000:])[0], 95) for each in (samples, image))
    return bool(mirrored < 1.25 * own)


def hull_band(samples: Array) -> tuple[float, float]:
    """The heights between which the surface is long, and so neither a fin keel nor a deckhouse."""
    x, z = samples[:, 0], samples[:, 2]
    slab = np.minimum((z - z.min()) / np.ptp(z) * 24, 23).astype(int)
    long = [index for index in np.unique(slab) if np.ptp(x[slab == index]) > 0.6 * np.ptp(x)]
    band = z[(slab >= min(long, default=0)) & (slab <= max(long, default=23))]
    return (float(band.min()), float(band.max())) if np.ptp(band) else (float(z.min()), float(z.max()))


def find_unit(sizes: Sequence[float], draught: float, length: float | None, say: Say) -> str:
    """The unit in which a hull of this length, breadth and depth suits the draught, and any stated length."""
    long, broad, deep = sizes
    metres = {unit: unit_factor(unit, "length") for unit in UNITS}
    share = {unit: draught / (deep * factor) for unit, factor in metres.items()}
    if length and (fits := [u for u in UNITS if 0.9 < long * metres[u] / length < 1.35 and share[u] <= 1.02]):
        say(f"the file states no unit, and {fits[0]} suits the {'length' if fits[0] != 'm' else 'draught'}")
        return fits[0]
    unit = next((unit for unit in ("m", "mm") if 0.1 <= share[unit] <= 1.02), None)
    if unit is None or long * metres[unit] > 600:
        raise InputError(
            f"the file states no unit, and a draught of {draught:g} m does not suit a hull {long:.4g} long "
            f"and {deep:.4g} deep in metres or millimetres; check it, and {asking('unit', ', '.join(UNITS))}"
        )
    # In the right unit hardly any hull is under 1.4 draughts broad.
    for other in (
        u for u in UNITS if u != unit and 0.2 <= share[u] <= 1.02 and broad * metres[u] > 1.4 * draught
    ):
        raise InputError(
            f"the file states no unit, and at a draught of {draught:g} m the hull may be "
            f"{long * metres[unit]:.4g} "
            f"or {long * metres[other]:.4g} m long; {asking('unit', f'{unit} or {other}')}"
        )
    say(f"the file states no unit, and {unit} suits the draught")
    return unit


def profile_planes(corners: Array) -> list[float]:
    """The y of each side of the surface that holds its whole profile, as a centre plane does."""
    points = corners.reshape(-1, 3)
    low, high, planes = points[:, 1].min(), points[:, 1].max(), []
    for plane in sorted((low, high), key=abs):
        near = points[np.abs(points[:, 1] - plane) < 0.02 * (high - low)]
        if (np.ptp(near, axis=0) > 0.9 * np.ptp(points, axis=0))[::2].all():
            planes.append(0.0 if abs(plane) < 0.02 * (high - low) else float(plane))
    # The flat of a barge's side holds it too, but is plated.
    return sorted(planes, key=lambda plane: plane != 0 and is_plated(corners, plane))


def is_plated(corners: Array, plane: float) -> bool:
    """Whether faces cover most of the plane at that y."""
    flat = corners[(np.abs(corners[..., 1] - plane) < 1e-3 * np.ptp(corners[..., 1])).all(axis=1)]
    return bool(np.abs(vector_areas(flat)[:, 1]).sum() > 0.5 * np.ptp(corners, axis=(0, 1))[::2].prod())


def find_centre(corners: Array, symmetric: bool, half: bool | None, say: Say) -> tuple[float, bool]:
    """The y of the centre plane, and whether the surface is only one side of the ship."""
    low, high = corners[..., 1].min(), corners[..., 1].max()
    near = 0.02 * (high - low)
    aside = low > near or high < -near
    if half is False or (half is None and (symmetric or abs(low + high) < near)):
        if aside and half is None and min(abs(low), abs(high)) < 0.5 * np.ptp(corners[..., 0]):
            say(f"it is taken as the whole ship; if it is one hull of a catamaran, {asking('half')}")
        return (low + high) / 2, False
    planes = [plane for plane in profile_planes(corners) if not (plane and is_plated(corners, plane))]
    if planes and not (symmetric and aside):
        return planes[0], True
    if half and (aside or min(abs(low), abs(high)) < near):
        if aside:
            say("it is taken as one hull of a catamaran, whose centre plane passes through the file's origin")
        return 0.0, True
    if half and symmetric:
        raise InputError("the surface has both sides of a hull; leave out --half (half under [hull])")
    raise InputError(
        f"the surface is neither symmetric nor one side of a hull; check which way is up and {asking('up')}, "
        "or give --half or --whole (half under [hull])"
    )


def keel_height(corners: Array) -> float:
    """That of the bottom over most of the middle body."""
    low, high = corners[..., 0].min(), corners[..., 0].max()
    stations = low + np.array([0.35, 0.5, 0.65]) * (high - low)
    return float(np.median([cut(corners, 0, x)[:, 2].min(initial=corners[..., 2].max()) for x in stations]))


def check_ratios(corners: Array, length: float, draught: float) -> None:
    """Refuse a reading of the file that gives proportions which no ship has."""
    breadth = float(np.ptp(clip(corners, 2, draught, length)[0][..., 1]))
    for name, ratio, least, most in (
        ("length over breadth", length / breadth, 0.6, 60),
        ("breadth over draught", breadth / draught, 0.15, 100),
    ):
        if not least < ratio < most:
            raise InputError(
                f"read so, its {name} is {ratio:.3g}, which no ship has; see that all its numbers are in one "
                f"unit, and {asking('unit')} and --up"
            )
