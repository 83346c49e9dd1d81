"""Foil sections of unit chord."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from finwake.errors import InputError

Array = NDArray[np.float64]

_STATIONS = 0.5 * (1 - np.cos(np.linspace(0, np.pi, 161)))
# A thinner base would be a sliver in the solid, so it is closed.
_THINNEST_BASE = 5e-4


@dataclass(frozen=True, eq=False)
class Section:
    """A section of unit chord with its nose at the origin.

    Attributes
    ----------
    name
        For labels.
    upper, lower
        Points (chordwise, normal), each from the shared nose point to the tail. The tail may be blunt.
        On a rudder, ``upper`` is the outboard face.
    """

    name: str
    upper: Array
    lower: Array

    @property
    def outline(self) -> Array:
        """One anticlockwise loop: upper tail, nose, lower tail."""
        return np.vstack([self.upper[::-1], self.lower[1:]])

    @property
    def thickness(self) -> float:
        """Greatest thickness over chord."""
        upper, lower = self.heights(_STATIONS)
        return float(np.max(upper - lower))

    def heights(self, x: Array) -> tuple[Array, Array]:
        """Upper and lower ordinates at the chord fractions ``x``."""
        loop = self.outline
        nose = int(np.argmin(loop[:, 0]))
        upper, lower = loop[nose::-1], loop[nose:]
        return np.interp(x, *upper.T), np.interp(x, *lower.T)

    def flipped(self) -> "Section":
        """The mirror image about the chord line."""
        return Section(self.name, self.lower * (1, -1), self.upper * (1, -1))

    def reshaped(self, camber: float | None = None, thickness: float | None = None) -> "Section":
        """The section with its mean line, its thickness or both scaled to these shares of the chord.

        A four-digit section becomes another of its family. A symmetric one gets the mean line of NACA 4400.
        """
        (x, mean), half = ((self.upper + self.lower) / 2).T, (self.upper - self.lower) / 2
        chord_line, size = mean[-1] * x, np.hypot(*half.T)
        arch, lean = mean - chord_line, half[:, 0] / np.where(size > 0, half[:, 1], 1)
        own, asked = arch[np.argmax(np.abs(arch))], (camber, thickness)
        if all(
            new is None or abs(new - old) < 1e-4
            for new, old in zip(asked, (own, 2 * size.max()), strict=True)
        ):
            return self
        if camber is not None:
            if abs(own) > 1e-4:
                arch, lean = arch * camber / own, lean * camber / own
            else:
                arch = camber * (1 - ((x - 0.4) / np.where(x < 0.4, 0.4, 0.6)) ** 2)
        if thickness is not None:
            size = size * thickness / (2 * size.max())
        line = np.column_stack([x, chord_line + arch])
        half = np.column_stack([lean, np.ones_like(x)]) * (size / np.hypot(lean, 1))[:, None]
        name = f"{self.name} at {100 * arch.max():z.1f} % camber and {200 * size.max():.1f} % thickness"
        return Section(name, line + half, line - half)


def naca(digits: str) -> Section:
    """A NACA four-digit section, such as ``"4415"``, with a closed tail (NACA Report 460)."""
    if not re.fullmatch(r"[0-9]{4}", digits):
        raise InputError(f"{digits!r} is not a NACA four-digit section; write four digits, such as 4415")
    camber, crest, thickness = int(digits[0]) / 100, int(digits[1]) / 10, int(digits[2:]) / 100
    if thickness == 0:
        raise InputError(f"NACA {digits} has no thickness; the last two digits give it in per cent")
    if camber and not crest:
        raise InputError(f"NACA {digits} has camber but no place for it; make the second digit 1 to 9")
    x = _STATIONS
    half = 5 * thickness * (0.2969 * np.sqrt(x) + np.polyval([-0.1036, 0.2843, -0.3516, -0.126, 0], x))
    half[-1] = 0
    reach = np.where(x < crest, crest, 1 - crest)
    mean = np.column_stack([x, camber * (1 - ((x - crest) / reach) ** 2)])
    slope = np.arctan(-2 * camber * (x - crest) / reach**2)
    offset = half[:, None] * np.column_stack([-np.sin(slope), np.cos(slope)])
    return Section(f"NACA {digits}", mean + offset, mean - offset)


def fishtail(
    thickness: float,
    *,
    shoulder: float = 0.22,
    waist: float = 0.85,
    waist_thickness: float = 0.25,
    tail_thickness: float = 0.4,
    flare: Literal["both", "inboard", "outboard"] = "both",
) -> Section:
    """A fishtail section: an elliptic nose, a smooth run to a waist, and a flared, blunt tail.

    Parameters
    ----------
    thickness
        Greatest thickness over chord.
    shoulder, waist
        Chord fractions of the thickest and the thinnest place.
    waist_thickness, tail_thickness
        As fractions of the greatest thickness.
    flare
        The faces that flare. The other face runs straight aft from the waist.
    """
    if not 0.05 <= thickness <= 0.4:
        raise InputError(f"a fishtail's thickness is 0.05 to 0.4 of its chord, not {thickness:g}")
    if not 0.1 <= shoulder <= waist - 0.2 or waist > 0.95:
        raise InputError(
            f"a fishtail needs its shoulder ({shoulder:g}) at 0.1 or more, and its waist ({waist:g}) "
            "at least 0.2 behind that and at most 0.95"
        )
    if not 0.05 <= waist_thickness <= tail_thickness <= 1:
        raise InputError(
            f"a fishtail needs 0.05 <= waist_thickness ({waist_thickness:g}) "
            f"<= tail_thickness ({tail_thickness:g}) <= 1"
        )
    x = _STATIONS
    run = np.clip((x - shoulder) / (waist - shoulder), 0, 1)
    nose = np.sqrt(1 - np.minimum(x / shoulder - 1, 0) ** 2)
    body = nose - (1 - waist_thickness) * run**2 * (3 - 2 * run)
    tail = (tail_thickness - waist_thickness) * np.maximum((x - waist) / (1 - waist), 0) ** 2
    upper = 0.5 * thickness * (body + tail * (flare != "inboard"))
    lower = -0.5 * thickness * (body + tail * (flare != "outboard"))
    return Section(
        f"fishtail {100 * thickness:g} %", np.column_stack([x, upper]), np.column_stack([x, lower])
    )


def from_points(name: str, loop: Array) -> Section:
    """A smooth section through points that run from the tail over the upper face and back.

    It is scaled to unit chord and its nose is moved to the origin. It is not turned, so angles of attack are
    still taken from the points' own x axis. A square nose is rounded.
    """
    from scipy.interpolate import Akima1DInterpolator

    if len(loop) < 7 or np.ptp(loop[:, 0]) < 1e-6:
        raise InputError("a section needs 7 or more different points along its chord")
    origin, size = loop[np.argmin(loop[:, 0])], np.ptp(loop[:, 0])
    points = _without_base((loop - origin) / size)
    if min(points[0, 0], points[-1, 0]) < 0.98:
        raise InputError("a face stops short of the tail; give both faces in full, with x running aft")
    nose, before = _nose(points)
    side = np.where(np.arange(len(points)) < before, 1, -1)
    x, y = (points - nose).T / (1 - nose[0])
    # Ordinates are smooth in the signed root of the chord fraction, even round the nose.
    root, clear = side * np.sqrt(x.clip(0)), x > 1e-6
    root, y = (np.r_[part[clear & (side > 0)], 0, part[clear & (side < 0)]] for part in (root, y))
    if np.any(back := np.diff(root) >= 0):
        place = origin[0] + size * (nose[0] + root[np.argmax(back)] ** 2 * (1 - nose[0]))
        raise InputError(f"a face doubles back near x = {place:.4g}; put its points in order")
    if min(np.sum(root > 0), np.sum(root < 0)) < 3:
        raise InputError("each face needs 3 or more points behind the nose")
    spline, stations = Akima1DInterpolator(root[::-1], y[::-1], method="makima"), np.sqrt(_STATIONS)
    upper, lower = spline(stations * root[0]), spline(stations * root[-1])
    if abs(gap := upper[-1] - lower[-1]) < _THINNEST_BASE:
        upper, lower = upper - gap / 2 * _STATIONS, lower + gap / 2 * _STATIONS
        lower[-1] = upper[-1]
    _check_faces(upper, lower)
    return Section(name, np.column_stack([_STATIONS, upper]), np.column_stack([_STATIONS, lower]))


def _without_base(points: Array) -> Array:
    """Drop repeated points, and those that only draw the base of a blunt tail."""
    points = points[np.r_[True, np.hypot(*np.diff(points, axis=0).T) > 1e-7]]
    along = np.flatnonzero(np.abs(np.diff(points[:, 0])) > 0.05 * np.abs(np.diff(points[:, 1])))
    return points[along[0] : along[-1] + 2] if len(along) else points


def _nose(points: Array) -> tuple[Array, int]:
    """The foremost place on the curve through the points, and how many of them come before it."""
    from scipy.interpolate import CubicSpline

    x = points[:, 0]
    front = np.flatnonzero(x < x.min() + 1e-6)
    first, last = front[0], front[-1]
    if first == 0 or last == len(x) - 1:
        raise InputError("the points must run from the tail to the nose and back")
    if first < last:
        corners = points[[first, last]]
        return corners.mean(axis=0) - (abs(corners[0, 1] - corners[1, 1]) / 4, 0), (first + last + 1) // 2
    if abs(x[first - 1] - x[first + 1]) < 1e-6:  # both faces are tabulated at the same stations
        return points[first], first
    length = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T) ** 0.5)]
    near = np.r_[length[first], np.linspace(length[first - 1], length[first + 1], 401)]
    curve = CubicSpline(length, points)(near)
    foremost = int(np.argmin(curve[:, 0]))
    return curve[foremost], int(np.searchsorted(length, near[foremost]))


def _check_faces(upper: Array, lower: Array) -> None:
    thickness = upper - lower
    if np.any(crossed := thickness[1:-1] <= 0) or thickness[-1] < 0:
        place = _STATIONS[1 + np.argmax(crossed)] if crossed.any() else 1
        raise InputError(
            f"the faces touch or cross at {100 * place:.1f} % of the chord; mend the points there"
        )
    if not 0.01 <= thickness.max() <= 0.5 or np.abs(upper + lower).max() > 0.5:
        raise InputError(
            f"it is {100 * thickness.max():.3g} % thick and {50 * np.abs(upper + lower).max():.3g} % "
            "off its x axis; give x and y in one unit, for a thickness of 1 to 50 % and a chord along x"
        )
