"""Lift, drag and moments of plain, fishtail and flap rudders in a uniform stream. Angles are in degrees."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from finwake.empirical import arii, stall
from finwake.empirical import flap as kato
from finwake.empirical._range import check_range
from finwake.errors import InputError
from finwake.geometry.flap import Flap
from finwake.geometry.section import Array

Formula = Literal["whicker-fehlner", "fujii", "kato"]

#: Whicker and Fehlner's, and the taper of their models.
SPAN_EFFICIENCY, _THEIR_TAPER = 0.9, 0.45
# The share of the stall angle from which the lift bends over to its greatest.
_BENDS_FROM = 0.6


def lift_slope(aspect_ratio: float, section: float = 1.0) -> float:
    """Per radian, of an unswept blade, by Whicker and Fehlner (1958, DTMB Report 933).

    ``section`` is the slope of its section over a NACA section's.
    """
    own = section * stall.SECTION_SLOPE
    return own * aspect_ratio / (own / math.pi + math.sqrt(4 + aspect_ratio**2))


def whicker_fehlner_lift(
    angle: ArrayLike, aspect_ratio: float, taper: float = _THEIR_TAPER, section: float = 1.0
) -> Array:
    """CL before stall, with the cross flow round a square tip whose chord is ``taper`` times the root's."""
    check_range("Whicker and Fehlner's formula", "aspect ratios", aspect_ratio, 1, 3)
    radians, cross_flow = np.radians(angle), 0.1 + 1.6 * taper
    return lift_slope(aspect_ratio, section) * radians + cross_flow / aspect_ratio * radians * np.abs(radians)


def fujii_normal_force(angle: ArrayLike, aspect_ratio: float) -> Array:
    """CN by Fujii, as in the MMG model."""
    return 6.13 * aspect_ratio / (aspect_ratio + 2.25) * np.sin(np.radians(angle))


def joessel_centre(angle: ArrayLike) -> Array:
    """Joessel's centre of pressure of a flat plate, as a share of the chord from the nose."""
    return 0.195 + 0.305 * np.abs(np.sin(np.radians(angle)))


def stall_angle(aspect_ratio: float, thickness: float = 0.15, reynolds: float = 1e6) -> float:
    """That of a rudder of NACA 00 section. See `stall.angle`."""
    return stall.angle(aspect_ratio, stall.section_lift(thickness, reynolds))


def profile_drag(thickness: float, reynolds: float, fishtail: bool = False) -> float:
    """CD without lift, by Arii (2015, 4-7 and 4-8)."""
    form = arii.fishtail_form_factor(thickness) if fishtail else arii.foil_form_factor(thickness)
    return 2 * form * arii.friction_coefficient(reynolds)


class Coefficients(NamedTuple):
    """Lift and drag in the stream's axes, and moments that are positive towards smaller angles."""

    lift: Array
    drag: Array
    nose_moment: Array
    hinge_moment: Array
    stalled: NDArray[np.bool_]


@dataclass(frozen=True)
class RudderFormulas:
    """One rudder as the formulas see it.

    Attributes
    ----------
    section
        The lift slope of its section, over a NACA section's.
    greatest_lift
        What Whicker and Fehlner's curve bends over to at the stall, if it would pass that.
    """

    aspect_ratio: float
    profile_drag: float
    stall: float
    formula: Formula = "whicker-fehlner"
    flap: Flap | None = None
    taper: float = _THEIR_TAPER
    section: float = 1.0
    greatest_lift: float = math.inf

    def __post_init__(self) -> None:
        if self.flap and self.formula != "kato":
            raise InputError(f'only the formula "kato" has a flap, not "{self.formula}"')

    def at(self, angle: ArrayLike, flap_angle: ArrayLike = 0.0) -> Coefficients:
        """The coefficients at incidences of the main blade.

        No formula holds beyond stall. There the blade keeps the force that it had at stall, at the same
        ratio of angles, and that force turns with it while its centre goes on moving aft.
        """
        angle, flap_angle = np.broadcast_arrays(np.asarray(angle, float), np.asarray(flap_angle, float))
        share = self.stall / np.maximum(np.abs(angle), self.stall)
        held, held_flap = share * angle, share * flap_angle
        added = kato.added_angle(held_flap, self.flap.ratio, self.flap.gap) if self.flap else 0 * held
        lift, drag = self._attached(held + added)
        force = (drag + 1j * lift) * np.exp(1j * np.radians(held - angle))
        normal = lift * np.cos(np.radians(held)) + drag * np.sin(np.radians(held))
        moment, hinge = normal * joessel_centre(angle), 0 * normal
        if self.flap:
            # Kato's (7) as a moment, which stays finite where blade and flap cancel each other's lift.
            total, slope = held + added, 2 * np.pi * kato.aspect_factor(self.aspect_ratio)
            lifting = np.abs(total) > 1e-9
            of_lift = lift * np.cos(np.radians(held)) + (drag - self.profile_drag) * np.sin(np.radians(held))
            limit = math.radians(slope) * np.cos(np.radians(held))
            per_degree = np.where(lifting, of_lift / np.where(lifting, total, 1), limit)
            moment = moment + per_degree * added * (kato.flap_centre(self.flap.ratio) - joessel_centre(angle))
            scale = kato.aspect_factor(self.aspect_ratio) / kato.aspect_factor(1)
            hinge = scale * kato.hinge_moment(held, held_flap, self.flap.ratio)
        return Coefficients(force.imag, force.real, moment, hinge, np.abs(angle) > self.stall + 1e-9)

    def _attached(self, angle: Array) -> tuple[Array, Array]:
        radians = np.radians(angle)
        gain = lift_slope(self.aspect_ratio, self.section) / lift_slope(self.aspect_ratio)
        if self.formula == "fujii":
            normal = gain * fujii_normal_force(angle, self.aspect_ratio)
            return normal * np.cos(radians), self.profile_drag + normal * np.sin(radians)
        if self.formula == "kato":
            # Potential flow gives the sine. The paper's linear form is its limit, and a flap goes far beyond.
            lift = gain * 2 * np.pi * kato.aspect_factor(self.aspect_ratio) * np.sin(radians)
        else:
            lift = self._bent_over(angle)
        return lift, self.profile_drag + lift**2 / (SPAN_EFFICIENCY * np.pi * self.aspect_ratio)

    def _bent_over(self, angle: Array) -> Array:
        """Less a power of the angle that leaves the curve level at the stall, as Spera (2008) has it."""
        shape = self.aspect_ratio, self.taper, self.section
        lift = whicker_fehlner_lift(angle, *shape)
        before, top = whicker_fehlner_lift([self.stall - 1e-4, self.stall], *shape)
        if (excess := top - self.greatest_lift) <= 0:
            return lift
        power = max(1, (top - before) / 1e-4 * (1 - _BENDS_FROM) * self.stall / excess)
        share = ((np.abs(angle) / self.stall - _BENDS_FROM) / (1 - _BENDS_FROM)).clip(0)
        return np.sign(angle) * np.minimum(np.abs(lift) - excess * share**power, self.greatest_lift)
