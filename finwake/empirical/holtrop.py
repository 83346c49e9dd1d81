"""Resistance and propulsion factors of a displacement ship in calm, deep water.

Holtrop and Mennen (1982), "An approximate power prediction method", International Shipbuilding Progress 29,
and for fast ships Holtrop (1984), "A statistical re-analysis of resistance and propulsion data".
SI units, with angles in degrees; c1, m1 and the like are the
paper's symbols.

It warns outside prismatic coefficients of 0.55 to 0.85, L/B 3.9 to 9.5, B/T 2.1 to 4 and Froude numbers
to 0.8, or to 0.24 for ships as full as tankers (prismatic coefficient over 0.73).
"""

import math
import warnings
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from finwake.empirical._range import check_range
from finwake.empirical.friction import ittc_1957
from finwake.empirical.holtrop_revision import Revision
from finwake.empirical.propeller.cavitation import keller_area_ratio
from finwake.empirical.strength import GRAVITY
from finwake.empirical.water import Water
from finwake.errors import InputError, RangeWarning
from finwake.geometry.hull.hydrostatics import hydrostatics
from finwake.geometry.hull.slices import clip
from finwake.geometry.hull.surface import Hull
from finwake.geometry.section import Array

_METHOD = "Holtrop and Mennen's method"
# Anything shorter is taken for a tank model, which the allowance for a ship's roughness does not suit.
_SHORTEST_SHIP = 15.0
# The Froude numbers between which the waves and the form factor of 1982 give way to those of 1984.
_HANDOVER = (0.4, 0.45)


@dataclass(frozen=True)
class Particulars:
    """A ship as the method sees it. The length, and every coefficient, is the **waterline's**.

    Attributes
    ----------
    draught, trim
        The mean draught, and the draught aft less the draught forward.
    lcb
        Per cent of ``length`` forward of the waterline's middle.
    wetted_area, half_entrance_angle
        Of the bare hull and of its waterline. The paper's estimates are used for those not given.
    bulb_area, bulb_height
        The section where the stem meets the water, and its centroid above the keel.
    transom_area
        Immersed at rest.
    appendage_area, appendage_factor
        The appendages' wetted area, and their 1 + k2 averaged by area.
    stern_shape
        -10 for V sections, 0 for normal ones, 10 for U sections with a Hogner stern.
    """

    length: float
    breadth: float
    draught: float
    volume: float
    midship_coefficient: float
    waterplane_coefficient: float
    lcb: float = 0.0
    wetted_area: float | None = None
    half_entrance_angle: float | None = None
    bulb_area: float = 0.0
    bulb_height: float = 0.0
    transom_area: float = 0.0
    appendage_area: float = 0.0
    appendage_factor: float = 1.5
    stern_shape: float = 0.0
    trim: float = 0.0

    def __post_init__(self) -> None:
        _check_numbers(self)
        _check_form(self)

    @classmethod
    def of(cls, hull: Hull, draught: float | None = None, **given: Any) -> Self:
        """Measure a hull on an even keel. Keywords add appendages or a stern shape, or replace a figure.

        The top of a bulb that breaks the surface counts as waterline, in the length and the entrance angle.
        """
        found = hydrostatics(hull, draught)
        _, waterline = clip(hull.points[hull.triangles], 2, found.draught, hull.length)
        length = found.waterline_length
        middle = float(waterline[:, :, 0].min()) + length / 2
        measured: dict[str, Any] = {
            "length": length,
            "breadth": found.breadth,
            "draught": found.draught,
            "volume": found.volume,
            "midship_coefficient": found.midship_coefficient,
            "waterplane_coefficient": found.waterplane_area / (length * found.breadth),
            "lcb": 100 * (middle - found.centre_of_buoyancy[0]) / length,
            "wetted_area": found.wetted_area - found.transom_area,
            # A bulb that breaks the surface can make the waterline narrow behind the stem.
            "half_entrance_angle": found.half_entrance_angle if found.half_entrance_angle > 0 else None,
            "bulb_area": found.bulb_area,
            "bulb_height": found.bulb_height,
            "transom_area": found.transom_area,
        }
        return cls(**measured | given)

    @property
    def block_coefficient(self) -> float:
        """On the waterline length."""
        return self.volume / (self.length * self.breadth * self.draught)

    @property
    def prismatic_coefficient(self) -> float:
        """On the waterline length."""
        return self.block_coefficient / self.midship_coefficient


@dataclass(frozen=True, eq=False)
class Resistance:
    """The components in newtons, each with the shape of the speeds.

    Attributes
    ----------
    friction, form_factor
        The flat plate's by the ITTC 1957 line, and the bare hull's 1 + k1, which multiplies it.
    bulb, transom
        The pressure resistance of a bulb near the surface, and of an immersed transom.
    correlation, correlation_allowance
        The difference between model and ship, as a force and as CA.
    wetted_area
        Of the bare hull, as given or estimated.
    """

    speed: Array
    froude: Array
    friction_coefficient: Array
    friction: Array
    appendages: Array
    wave: Array
    bulb: Array
    transom: Array
    correlation: Array
    form_factor: Any
    correlation_allowance: float
    wetted_area: float

    @property
    def total(self) -> Array:
        """The resistance on trial."""
        viscous = self.form_factor * self.friction + self.appendages
        return viscous + self.wave + self.bulb + self.transom + self.correlation

    @property
    def effective_power(self) -> Array:
        """In watts."""
        return self.total * self.speed


def resistance(
    ship: Particulars, speed: ArrayLike, water: Water, correlation_allowance: float | None = None
) -> Resistance:
    """The resistance at one speed or an array of them, in m/s and above zero.

    ``correlation_allowance`` replaces the paper's CA, which is for a ship; give 0 for a tank model.
    """
    speeds = np.array(speed, dtype=float)
    if not speeds.size or not np.all(np.isfinite(speeds) & (speeds > 0)):
        raise InputError(f"{_METHOD} needs speeds above zero, in m/s, not {speeds}")
    froude = speeds / math.sqrt(GRAVITY * ship.length)
    _check_ranges(ship, float(froude.max()))
    if correlation_allowance is None:
        check_range(
            "the correlation allowance (give 0 for a model)", "lengths", ship.length, _SHORTEST_SHIP, math.inf
        )
        correlation_allowance = _correlation_allowance(ship)
    pressure, area = 0.5 * water.density * speeds**2, wetted_area(ship)
    plate = ittc_1957(speeds * ship.length / water.viscosity)
    waves, form = _wave_per_weight(ship, froude), _form_factor(ship)
    if (revised := np.interp(froude, _HANDOVER, (0, 1))).any():
        message = (
            f"above a Froude number of {_HANDOVER[0]:g}, the resistance is by Holtrop's revision of 1984"
        )
        warnings.warn(message, RangeWarning, stacklevel=2)
        beam, draught, run = (size / ship.length for size in (ship.breadth, ship.draught, _run(ship)))
        fast = Revision(
            beam, draught, run, ship.prismatic_coefficient, ship.midship_coefficient, ship.stern_shape
        )
        waves = waves + revised * (fast.wave_per_weight(_wave_terms(ship), froude) - waves)
        form = form + revised * (fast.form_factor - form)
    return Resistance(
        speed=speeds[()],
        froude=froude,
        friction_coefficient=plate,
        friction=pressure * area * plate,
        appendages=pressure * ship.appendage_area * ship.appendage_factor * plate,
        wave=water.density * GRAVITY * ship.volume * waves,
        bulb=water.density * GRAVITY * _bulb_volume(ship, speeds),
        transom=pressure * _transom_drag_area(ship, speeds),
        # The paper's example counts the appendages in the area, here and in the wake's c8.
        correlation=pressure * (area + ship.appendage_area) * correlation_allowance,
        form_factor=form,
        correlation_allowance=correlation_allowance,
        wetted_area=area,
    )


def wake_fraction(ship: Particulars, towed: Resistance, diameter: float, screws: int = 1) -> Array:
    """The effective wake fraction at the speeds of ``towed``, for twin screws or one behind a usual stern."""
    _check_propeller(ship, diameter, screws)
    block, prismatic, aft = ship.block_coefficient, ship.prismatic_coefficient, ship.draught + ship.trim / 2
    area = towed.wetted_area + ship.appendage_area
    form = (towed.form_factor * towed.wetted_area + ship.appendage_factor * ship.appendage_area) / area
    viscous = form * towed.friction_coefficient + towed.correlation_allowance
    if screws == 2:
        return block * (0.3095 + 10 * viscous) - 0.23 * diameter / math.sqrt(ship.breadth * ship.draught)
    fineness, c9, c11 = 1 - _cp1(ship), _c9(ship, area, diameter), _c11(ship, diameter)
    wake = (
        c9 * viscous * ship.length / aft * (0.0661875 + 1.21756 * c11 * viscous / fineness)
        + 0.24558 * math.sqrt(ship.breadth / (ship.length * fineness))
        - 0.09726 / (0.95 - prismatic)
        + 0.11434 / (0.95 - block)
        + ship.stern_shape * (0.75 * viscous + 0.002)
    )
    # The formula grows without bound as the afterbody fills, even inside the method's range.
    check_range(_METHOD, "wake fractions", float(np.max(wake)), 0, 0.6)
    return wake


def thrust_deduction(ship: Particulars, diameter: float, screws: int = 1) -> float:
    """The thrust deduction fraction t, for twin screws or one behind a usual stern."""
    _check_propeller(ship, diameter, screws)
    size, beam = diameter / math.sqrt(ship.breadth * ship.draught), ship.breadth / ship.length
    if screws == 2:
        return 0.325 * ship.block_coefficient - 0.1885 * size
    c10 = beam if beam < 1 / 5.2 else 0.25 - 0.003328402 / (beam - 0.134615385)
    afterbody = 0.001979 / (beam * (1 - _cp1(ship)))
    return afterbody + 1.0585 * c10 - 0.00524 - 0.1418 * size**2 + 0.0015 * ship.stern_shape


def revised_thrust_deduction(ship: Particulars, diameter: float) -> float:
    """A single screw's t by Holtrop (1984).

    Unlike that of 1982, it does not run away as the afterbody fills.
    """
    _check_propeller(ship, diameter, 1)
    size, beam = math.sqrt(ship.breadth * ship.draught) / diameter, ship.breadth / ship.length
    deduction = 0.25014 * beam**0.28956 * size**0.2624 / (1 - _aft_fullness(ship)) ** 0.01762
    return deduction + 0.0015 * ship.stern_shape


def relative_rotative_efficiency(
    ship: Particulars, screws: int = 1, *, area_ratio: float | None = None, pitch_ratio: float | None = None
) -> float:
    """From the expanded ``area_ratio`` of a single screw, or the ``pitch_ratio`` of twin screws."""
    _check_screws(screws)
    _check_ranges(ship, 0)
    name, ratio = ("area_ratio", area_ratio) if screws == 1 else ("pitch_ratio", pitch_ratio)
    if ratio is None or not 0 < ratio < 3:
        raise InputError(f"the efficiency of {screws} screw(s) needs {name} between 0 and 3, not {ratio}")
    if screws == 2:
        return 0.9737 + 0.111 * _aft_fullness(ship) - 0.06325 * ratio
    return 0.9922 - 0.05908 * ratio + 0.07424 * _aft_fullness(ship)


def blade_area_ratio(
    thrust: float, diameter: float, blades: int, immersion: float, density: float, margin: float = 0.2
) -> float:
    """The expanded area ratio that limits cavitation, by Keller's formula as the paper uses it.

    ``thrust`` is one propeller's and ``immersion`` its shaft's depth. ``margin`` is 0.2 for a single screw
    and 0 to 0.1 for twin screws.
    """
    if not all(0 < value < math.inf for value in (thrust, diameter, blades, immersion, density)):
        raise InputError("Keller's formula needs a positive thrust, diameter, blades, immersion and density")
    return keller_area_ratio(thrust, diameter, blades, 99047 + density * GRAVITY * immersion, margin)


def _aft_fullness(ship: Particulars) -> float:
    return ship.prismatic_coefficient - 0.0225 * ship.lcb


def _forward_draught(ship: Particulars) -> float:
    return ship.draught - ship.trim / 2


def _run(ship: Particulars) -> float:
    prismatic = ship.prismatic_coefficient
    return ship.length * (1 - prismatic + 0.06 * prismatic * ship.lcb / (4 * prismatic - 1))


def wetted_area(ship: Particulars) -> float:
    """That of the bare hull: as given, or else by the paper's formula."""
    if ship.wetted_area is not None:
        return ship.wetted_area
    block, midship = ship.block_coefficient, ship.midship_coefficient
    share = 0.453 + 0.4425 * block - 0.2862 * midship + 0.3696 * ship.waterplane_coefficient
    share -= 0.003467 * ship.breadth / ship.draught
    box = ship.length * (2 * ship.draught + ship.breadth)
    return box * math.sqrt(midship) * share + 2.38 * ship.bulb_area / block


def _form_factor(ship: Particulars) -> float:
    depth = ship.draught / ship.length
    c12 = depth**0.2228446 if depth > 0.05 else 48.20 * max(depth - 0.02, 0) ** 2.078 + 0.479948
    fullness = (0.95 - ship.prismatic_coefficient) ** -0.521448 * (1 - _aft_fullness(ship)) ** 0.6906
    return (1 + 0.003 * ship.stern_shape) * (0.93 + c12 * (ship.breadth / _run(ship)) ** 0.92497 * fullness)


def _entrance_angle(ship: Particulars) -> float:
    if ship.half_entrance_angle is not None:
        return ship.half_entrance_angle
    fineness = (
        (ship.length / ship.breadth) ** 0.80856
        * max(1 - ship.waterplane_coefficient, 0) ** 0.30484
        * max(1 - ship.prismatic_coefficient - 0.0225 * ship.lcb, 0) ** 0.6367
        * (_run(ship) / ship.breadth) ** 0.34574
        * (100 * ship.volume / ship.length**3) ** 0.16302
    )
    return 1 + 89 * math.exp(-fineness)


def _wave_terms(ship: Particulars) -> dict[str, float]:
    beam, prismatic = ship.breadth / ship.length, ship.prismatic_coefficient
    section, slenderness = ship.breadth * ship.draught, ship.length / ship.volume ** (1 / 3)
    c7 = 0.229577 * beam**0.33333 if beam < 0.11 else beam if beam < 0.25 else 0.5 - 0.0625 / beam
    cover = 0.31 * math.sqrt(ship.bulb_area) + _forward_draught(ship) - ship.bulb_height
    c3 = 0.56 * ship.bulb_area**1.5 / (section * cover) if ship.bulb_area else 0.0
    if prismatic < 0.8:
        c16 = 8.07981 * prismatic - 13.8673 * prismatic**2 + 6.984388 * prismatic**3
    else:
        c16 = 1.73014 - 0.7067 * prismatic
    entrance = (90 - _entrance_angle(ship)) ** -1.37565
    return {
        "c1": 2223105 * c7**3.78613 * (ship.draught / ship.breadth) ** 1.07961 * entrance,
        "c2": math.exp(-1.89 * math.sqrt(c3)),
        "c3": c3,
        "c5": 1 - 0.8 * ship.transom_area / (section * ship.midship_coefficient),
        "c7": c7,
        "c15": min(-1.69385 + max(slenderness - 8, 0) / 2.36, 0),
        "m1": 0.0140407 * ship.length / ship.draught - 1.75254 / slenderness - 4.79323 * beam - c16,
        "lambda": 1.446 * prismatic - 0.03 * min(1 / beam, 12),
    }


def _wave_per_weight(ship: Particulars, froude: Array) -> Array:
    terms = _wave_terms(ship)
    m2 = terms["c15"] * ship.prismatic_coefficient**2 * np.exp(-0.1 / froude**2)
    exponent = terms["m1"] * froude**-0.9 + m2 * np.cos(terms["lambda"] / froude**2)
    return terms["c1"] * terms["c2"] * terms["c5"] * np.exp(exponent)


def _bulb_cover(ship: Particulars) -> float:
    return _forward_draught(ship) - ship.bulb_height - 0.25 * math.sqrt(ship.bulb_area)


def _bulb_submergence(ship: Particulars) -> float:
    """1 / PB, which unlike PB is finite at every height of the bulb."""
    return (_forward_draught(ship) - 1.5 * ship.bulb_height) / (0.56 * math.sqrt(ship.bulb_area))


def _bulb_froude(ship: Particulars, speed: Array) -> Array:
    return speed / np.sqrt(GRAVITY * _bulb_cover(ship) + 0.15 * speed**2)


def _bulb_volume(ship: Particulars, speed: Array) -> Array:
    """The volume of water that weighs as much as the bulb's resistance."""
    if not ship.bulb_area:
        return 0 * speed
    froude, emergence = _bulb_froude(ship, speed), math.exp(-3 * _bulb_submergence(ship) ** 2)
    return 0.11 * emergence * ship.bulb_area**1.5 * froude**3 / (1 + froude**2)


def _transom_froude(ship: Particulars, speed: Array) -> Array:
    depth = 2 * ship.transom_area / (ship.breadth * (1 + ship.waterplane_coefficient))
    return speed / math.sqrt(GRAVITY * depth)


def _transom_drag_area(ship: Particulars, speed: Array) -> Array:
    if not ship.transom_area:
        return 0 * speed
    return ship.transom_area * 0.2 * np.maximum(1 - 0.2 * _transom_froude(ship, speed), 0)


def _correlation_allowance(ship: Particulars) -> float:
    shallow_bow = max(0.04 - _forward_draught(ship) / ship.length, 0) * _wave_terms(ship)["c2"]
    ballast = 0.003 * math.sqrt(ship.length / 7.5) * ship.block_coefficient**4 * shallow_bow
    return 0.006 * (ship.length + 100) ** -0.16 - 0.00205 + ballast


def _cp1(ship: Particulars) -> float:
    if (cp1 := 1.45 * ship.prismatic_coefficient - 0.315 - 0.0225 * ship.lcb) >= 1:
        raise InputError(f"the afterbody is too full for {_METHOD}; give measured propulsion factors")
    return cp1


def _c9(ship: Particulars, area: float, diameter: float) -> float:
    flatness = ship.breadth / (ship.draught + ship.trim / 2)
    c8 = (
        area / (ship.length * diameter) * (flatness if flatness < 5 else (7 * flatness - 25) / (flatness - 3))
    )
    return c8 if c8 < 28 else 32 - 16 / (c8 - 24)


def _c11(ship: Particulars, diameter: float) -> float:
    depth = (ship.draught + ship.trim / 2) / diameter
    return depth if depth < 2 else 0.0833333 * depth**3 + 1.33333


def _check_numbers(ship: Particulars) -> None:
    for field in fields(ship):
        name, value = field.name, getattr(ship, field.name)
        if value is None and field.default is None:
            continue
        signed = name in ("lcb", "stern_shape", "trim")
        if not math.isfinite(value) or not (signed or value > 0 or value == field.default):
            raise InputError(f"the ship's {name} is {value:g}; give a {'' if signed else 'positive '}number")
    for name in ("midship_coefficient", "waterplane_coefficient"):
        if getattr(ship, name) > 1 + 1e-6:
            raise InputError(f"the ship's {name} is {getattr(ship, name):g}; give a fraction up to 1")


def _check_form(ship: Particulars) -> None:
    prismatic = ship.prismatic_coefficient
    if not 0.25 < prismatic < 0.95:
        fault = f"a prismatic coefficient of {prismatic:.3g}; check the volume (m3) and the dimensions"
    elif _run(ship) <= 0 or _aft_fullness(ship) >= 1:
        fault = f"an lcb of {ship.lcb:g} at this fullness; give per cent of the length forward of the middle"
    elif _entrance_angle(ship) >= 90:
        fault = "a square bow; check lcb and waterplane_coefficient, or give a half_entrance_angle under 90"
    elif abs(ship.trim) >= 2 * ship.draught:
        fault = f"a trim of {ship.trim:g} m, which lifts the keel out of the water; check it"
    elif ship.bulb_area and _bulb_cover(ship) <= 0:
        fault = "a bulb out of the water; check bulb_height, or give a bulb_area of 0"
    elif ship.transom_area > 1.001 * ship.breadth * ship.draught * ship.midship_coefficient:
        fault = "a transom larger than the midship section; check transom_area"
    else:
        return
    raise InputError(f"{_METHOD} has no answer for {fault}")


def _check_ranges(ship: Particulars, froude: float) -> None:
    check_range(_METHOD, "prismatic coefficients", ship.prismatic_coefficient, 0.55, 0.85)
    check_range(_METHOD, "L/B", ship.length / ship.breadth, 3.9, 9.5)
    check_range(_METHOD, "B/T", ship.breadth / ship.draught, 2.1, 4)
    check_range(_METHOD, "stern shapes", ship.stern_shape, -10, 10)
    if ship.prismatic_coefficient > 0.73:
        check_range(_METHOD, "a full ship's Froude numbers", froude, 0, 0.24)
    else:
        check_range(_METHOD, "Froude numbers", froude, 0, 0.8)


def _check_screws(screws: int) -> None:
    if screws not in (1, 2):
        raise InputError(f"{_METHOD} is for 1 or 2 screws, not {screws}")


def _check_propeller(ship: Particulars, diameter: float, screws: int) -> None:
    _check_screws(screws)
    if not 0 < diameter < 2 * ship.draught + ship.trim:
        raise InputError(f"a propeller of {diameter:g} m does not suit this draught; check its diameter")
    _check_ranges(ship, 0)
