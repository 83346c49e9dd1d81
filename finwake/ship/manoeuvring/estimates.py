"""What the manoeuvring model needs, from the main dimensions alone. Deep water and an even keel.

Names are those of the model's classes. The range of each estimate is an assumption, not a published scatter:
it serves to show how much the estimate matters.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from finwake.empirical import flap
from finwake.empirical._range import check_range
from finwake.empirical.bseries import BSeries
from finwake.empirical.rudder import lift_slope
from finwake.errors import InputError
from finwake.ship.manoeuvring.hull import mass_coefficient

_YOSHIMURA = "Yoshimura and Masumoto (2012)"
_MOTORA = "Zhou's (1983) fit to Motora's charts"
_CLARKE = "Clarke, Gedling and Hine (1983)"


@dataclass(frozen=True)
class Estimate:
    """A value that nobody gave, where it came from, and the range over which its effect is shown."""

    value: float
    method: str
    low: float
    high: float
    source: Literal["estimated", "fitted", "assumed"] = "estimated"


def around(value: float, method: str, share: float = 0.0, plus: float = 0.0) -> Estimate:
    """An estimate that may be out, either way, by a ``share`` of itself ``plus`` a fixed amount."""
    spread = share * abs(value) + plus
    return Estimate(value, method, value - spread, value + spread)


@dataclass(frozen=True)
class Dimensions:
    """The length between perpendiculars, breadth and draught in metres, and the volume in m3."""

    length: float
    breadth: float
    draught: float
    volume: float

    def __post_init__(self) -> None:
        if not all(0 < size < math.inf for size in (self.length, self.breadth, self.draught, self.volume)):
            raise InputError("the length, breadth, draught and volume must be positive")
        if not 0.25 < self.block <= 1:
            raise InputError(f"the block coefficient would be {self.block:.3g}; check the volume, in m3")

    @property
    def block(self) -> float:
        """The block coefficient."""
        return self.volume / (self.length * self.breadth * self.draught)

    @property
    def mass(self) -> float:
        """m', on rho L^2 d / 2."""
        return mass_coefficient(self.length, self.draught, self.volume)


def added_masses(ship: Dimensions) -> dict[str, Estimate]:
    """mx, my and Jz by Zhou's fit to Motora's charts. It warns outside L/B 4 to 10 and CB 0.5 to 0.85."""
    p, q, block = ship.length / ship.breadth, ship.draught / ship.breadth, ship.block
    check_range(_MOTORA, "L/B", p, 4, 10)
    check_range(_MOTORA, "block coefficients", block, 0.5, 0.85)
    surge = 0.398 + 11.97 * block * (1 + 3.73 * q) - 2.89 * block * p * (1 + 1.13 * q)
    surge += 0.175 * block * p**2 * (1 + 0.541 * q) - 1.107 * p * q
    sway = 0.882 - 0.54 * block * (1 - 1.6 * q) - 0.156 * p * (1 - 0.673 * block)
    sway += 0.826 * p * q * (1 - 0.678 * q) - 0.638 * block * p * q * (1 - 0.669 * q)
    radius = (33 - 76.85 * block * (1 - 0.784 * block) + 3.43 * p * (1 - 0.63 * block)) / 100
    return {
        "added_surge": around(ship.mass * surge / 100, _MOTORA, 0.3),
        "added_sway": around(ship.mass * sway, _MOTORA, 0.15),
        "added_yaw": around(ship.mass * radius**2, _MOTORA, 0.25),
    }


def hull_derivatives(ship: Dimensions, mx: float, my: float, centre: float = 0.0) -> dict[str, Estimate]:
    """The derivatives in sway speed, without inertia, by Yoshimura and Masumoto (2012).

    ``centre`` is xG/L. It warns outside L/B 2.6 to 7.1, d/B 0.25 to 0.46 and CB 0.51 to 0.65.
    """
    _check_yoshimura(ship)
    k, c = 2 * ship.draught / ship.length, ship.mass / 2
    fineness = (1 - ship.block) * ship.length / ship.breadth
    linear = {"y_v": -(math.pi * k / 2 + 1.4 * c), "y_r": mx + 0.5 * c, "n_v": -k, "n_r": k**2 - 0.54 * k}
    others = {
        "x_vv": 1.15 * c - 0.18,
        "x_vr": 1.91 * c - 0.08 - my,
        "x_rr": 0.008 - 0.085 * c - centre * my,
        "x_vvvv": 1.10 - 6.68 * c,
        "y_vvv": -(0.185 * ship.length / ship.breadth + 0.48),
        "y_vvr": -0.75,
        "y_vrr": -(0.26 * fineness + 0.11),
        "y_rrr": -0.051,
        "n_vvv": 0.69 * ship.block - 0.66,
        "n_vvr": 1.55 * c - 0.76,
        "n_vrr": 0.098 - 0.075 * fineness,
        "n_rrr": 0.25 * c - 0.056,
    }
    found = {name: around(value, _YOSHIMURA, 0.2) for name, value in linear.items()}
    return found | {name: around(value, _YOSHIMURA, 0.4, 0.005) for name, value in others.items()}


def clarke_derivatives(ship: Dimensions) -> dict[str, Estimate]:
    """The four linear derivatives by Clarke, Gedling and Hine (1983), rescaled from L^2 to L d."""
    scale, beam = math.pi * ship.draught / ship.length, ship.breadth / ship.length
    flatness = ship.breadth / ship.draught
    factors = {
        "y_v": 1 + 0.4 * ship.block * flatness,
        "y_r": -0.5 + 2.2 * beam - 0.08 * flatness,
        "n_v": 0.5 + 2.4 * ship.draught / ship.length,
        "n_r": 0.25 + 0.039 * flatness - 0.56 * beam,
    }
    return {name: around(-scale * factor, _CLARKE, 0.2) for name, factor in factors.items()}


def rudder_interaction(ship: Dimensions, wake: float, wake_ratio: float | None = None) -> dict[str, Estimate]:
    """tR, aH, xH, lR, gammaR, epsilon and kappa of a single-screw ship, by Yoshimura and Masumoto (2012).

    The range is that of `hull_derivatives`. A known ``wake_ratio`` replaces epsilon's estimate in kappa's.
    """
    _check_yoshimura(ship)
    c, epsilon = ship.mass / 2, wake_ratio or 2.26 - 1.82 * (1 - wake)
    return {
        "resistance_deduction": around(0.39, _YOSHIMURA, 0.3),
        "hull_force": around(3.6 * c, _YOSHIMURA, 0.4),
        "hull_force_position": around(-0.4, _YOSHIMURA, 0.15),
        "inflow_position": around(-0.9, _YOSHIMURA, 0.2),
        "straightening": around(2.06 * c + 0.14, _YOSHIMURA, 0.3),
        "wake_ratio": around(epsilon, _YOSHIMURA, 0.1),
        "slipstream_factor": around(0.55 / epsilon, _YOSHIMURA, 0.2),
    }


def normal_force_slope(aspect_ratio: float, section: float = 1.0) -> Estimate:
    """A rudder's f_alpha per radian, by Fujii's formula on the geometric aspect ratio.

    ``section`` is a fishtail's lift slope over a plain section's. All that it adds is in doubt.
    """
    check_range("Fujii's formula", "aspect ratios", aspect_ratio, 0.5, 3)
    gain, method = lift_slope(aspect_ratio, section) / lift_slope(aspect_ratio), "Fujii's formula"
    method += ", with a fishtail's gain by CFD of sections" * (section != 1)
    return around(gain * 6.13 * aspect_ratio / (aspect_ratio + 2.25), method, 0.1 + abs(gain - 1))


def flap_effectiveness(ratio: float, gap: float = 0.0) -> Estimate:
    """k1 k4 of Kato and Motora (1968). The flap's chord and its gap are fractions of the whole chord."""
    value = flap.effectiveness(ratio) * flap.gap_factor(ratio, gap)
    return Estimate(value, "Kato and Motora (1968)", 0.7 * value, min(1.1 * value, 1.0))


def rudder_area(ship: Dimensions, count: int = 1) -> Estimate:
    """The area of one of ``count`` rudders by DNV's rule. That is a least area, so the range runs upwards."""
    area = ship.length * ship.draught / 100 * (1 + 25 * (ship.breadth / ship.length) ** 2) / count
    return Estimate(area, "DNV's rule for the least area", 0.9 * area, 1.5 * area)


def thrust_curve(series: BSeries) -> tuple[float, float, float]:
    """k0, k1 and k2 of the parabola nearest to a B-series propeller's KT, up to zero thrust."""
    advance = np.linspace(0, series.zero_thrust, 21)
    k0, k1, k2 = np.polynomial.polynomial.polyfit(advance, series.kt(advance), 2).tolist()
    return k0, k1, k2


def _check_yoshimura(ship: Dimensions) -> None:
    check_range(_YOSHIMURA, "L/B", ship.length / ship.breadth, 2.6, 7.1)
    check_range(_YOSHIMURA, "d/B", ship.draught / ship.breadth, 0.25, 0.46)
    check_range(_YOSHIMURA, "block coefficients", ship.block, 0.51, 0.65)
