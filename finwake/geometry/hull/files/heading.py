"""Which way is up in a hull's file, and which end is the bow: inferred from its shape, or asked for."""

from typing import NamedTuple

import numpy as np

from finwake.errors import InputError
from finwake.geometry.hull.files.bearings import (
    Say,
    asking,
    cut,
    hull_band,
    is_plated,
    is_symmetric,
    named,
    profile_planes,
)
from finwake.geometry.hull.slices import clip
from finwake.geometry.section import Array


class _Reading(NamedTuple):
    """One way to stand half a hull up."""

    up: Array
    pointed: bool
    usual: bool


def find_up(corners: Array, samples: Array, along: Array, say: Say) -> Array:
    """z or y. Across a whole hull is the way that it is symmetric; half a hull is tried each way."""
    other, up = (axis for axis in np.eye(3) if not axis @ along)
    mirrors = [is_symmetric(samples, axis) for axis in (other, up)]
    if not any(mirrors) and (readings := _halves(corners, samples, along, (up, -up, other, -other))):
        likely = [one for one in readings if one.pointed] or [one for one in readings if one.usual]
        likely = [one for one in likely if one.usual or len(likely) == 1]
        if len(likely) != 1 or likely[0].up.sum() < 0:
            ways = " or ".join(named(one.up) for one in sorted(readings, key=lambda one: not one.pointed))
            raise InputError(
                f"it is one side of a hull, and which way is up is in doubt; {asking('up', ways)}"
            )
        up = likely[0].up
    else:
        up = other if mirrors == [False, True] else up
        if _is_top_down(samples @ np.array([along, np.cross(up, along), up]).T):
            raise InputError(
                f"the hull is larger at the bottom than at the top if {named(up)} is up; "
                f"{asking('up', f'{named(up)} or {named(-up)}')}"
            )
    say(f"up is taken as {named(up)}")
    return up


def _halves(corners: Array, samples: Array, along: Array, ups: tuple[Array, ...]) -> list[_Reading]:
    readings = []
    for up in ups:
        axes = np.array([along, np.cross(up, along), up])
        own, planes = samples @ axes.T, profile_planes(turned := corners @ axes.T)
        if planes and not _is_top_down(own):
            low, high = hull_band(own)
            x, y, _ = own[(own[:, 2] > (low + 2 * high) / 3) & (own[:, 2] <= high)].T
            ends = (x < x.min() + 0.03 * np.ptp(x), x > x.max() - 0.03 * np.ptp(x))
            wide = np.abs(y - planes[0])
            pointed = min(wide[end].max() for end in ends) < 0.6 * wide.max()
            readings.append(
                _Reading(up, pointed, up.sum() > 0 and planes[0] == 0 and not is_plated(turned, 0))
            )
    return readings


def _is_top_down(samples: Array) -> bool:
    """In plan, a hull covers more at its top than at its bottom."""
    low, high = hull_band(samples)
    share = (samples[:, 2] - low) / (high - low)
    bottom, top, upper_half = (
        np.ptp(samples[(share >= start) & (share <= end), :2], axis=0).prod()
        for start, end in ((0, 0.1), (0.9, 1), (0.5, 1))
    )
    return bool(bottom > max(1.03 * top, 0.98 * upper_half))


def find_bow(corners: Array, ends_alike: bool, draught: float, along: Array, say: Say) -> int:
    """+1 if the bow is at the high end of x, and -1 if at the low."""
    length = float(np.ptp(corners[..., 0]))
    if not (cut(corners, 1, 1e-6 * length)[:, 2] < draught).any():  # A catamaran shows it by one wetted hull.
        corners = clip(corners[corners[..., 1].mean(axis=1) > 0], 2, draught, length)[0]
        corners = corners - (0, (corners[..., 1].min() + corners[..., 1].max()) / 2, 0)
    beam, limits = np.abs(corners[..., 1]).max(), [corners[..., 0].min(), corners[..., 0].max()]

    def section(end: int, share: float) -> Array:
        return cut(corners, 0, limits[end] + (1 - 2 * end) * share * length)

    def width(end: int, share: float) -> float:
        return float(np.abs(section(end, share)[:, 1]).max(initial=0))

    # A rudder hung behind a transom is not the hull's end.
    for end, x in enumerate(np.percentile(cut(corners, 1, 0.15 * beam)[:, 0], [0, 100])):
        if width(end, abs(x - limits[end]) / length + 5e-4) > 0.35 * beam:
            limits[end] = x
    tips, widths = ([width(end, share) for end in (0, 1)] for share in (5e-4, 0.03))
    keels = [section(end, 0.03)[:, 2].min(initial=np.inf) for end in (0, 1)]
    signs = {}
    for stern, bow in ((0, 1), (1, 0)):
        if (
            keels[stern] - keels[bow] > 0.5 * draught
            and widths[stern] > widths[bow]
            and tips[bow] < 0.2 * beam
        ):
            signs[2 * bow - 1] = "an overhanging stern"
        if tips[stern] > max(0.2 * beam, 2 * tips[bow]):
            signs[2 * bow - 1] = "a transom"
    if len(signs) == 1:
        sign, reason = signs.popitem()
        say(f"the bow is taken to point to {named(sign * along)}, as the other end has {reason}")
        return sign
    if ends_alike and not signs:
        say(f"the two ends are alike, and the bow is taken to point to {named(-along)}")
        return -1
    raise InputError(
        "its shape does not show which end is the bow; "
        f"{asking('forward', f'{named(along)} or {named(-along)}')}"
    )
