"""The plating and fatigue of a design's fin."""

import math
from dataclasses import dataclass

import numpy as np

from finwake.empirical import strength
from finwake.empirical.lifting import root_station
from finwake.geometry.assembly import SIDES, Assembly
from finwake.subjects.fins.design import Design


@dataclass(frozen=True)
class Scantlings:
    """A first sizing, not a class approval. Each name ends in its unit.

    Attributes
    ----------
    plate_mm
        As given in the design file, or else the required plate rounded up to a whole millimetre.
    root_stress_MPa
        From the fluctuating lift.
    """

    speed_m_s: float
    area_m2: float
    depth_m: float
    steady_lift_N: float
    pitching_load_N: float
    fluctuating_lift_N: float
    required_plate_mm: float
    plate_mm: float
    web_mm: float
    arm_m: float
    section_modulus_cm3: float
    root_stress_MPa: float
    allowed_stress_MPa: float
    plating_ok: bool
    fatigue_ok: bool


def assess_scantlings(design: Design, assembly: Assembly, speed: float) -> Scantlings | None:
    """The longer fin's in a flow of ``speed``. None with no length or draught, or a fin too thin to plate."""
    ship, given, density = design.ship, design.strength, design.water.density
    fin = max(map(assembly.fin_of, SIDES), key=lambda one: one.span)
    if ship.length is None or ship.draught is None:
        return None
    face = root_station(assembly.rudder)
    span, root, tip = fin.span - face, fin.chord(face), fin.chord(fin.span)
    area, arm = span * (root + tip) / 2, span * (root + 2 * tip) / (3 * (root + tip))
    x, y = fin.section.outline.T
    volume = abs(float(np.trapezoid(y, x))) * span * (root**2 + root * tip + tip**2) / 3
    depth = given.depth or ship.draught

    steady = strength.lift_load(density, area, speed, given.lift_coefficient)
    fluctuating = strength.lift_load(density, area, speed, given.lift_fluctuation)
    required = strength.plating(
        steady, area, depth, (min(given.web_spacing, span), root), given.material_factor
    )
    plate = given.plate_thickness or math.ceil(1000 * required) / 1000
    modulus = strength.shell_modulus(fin.section, root, plate)
    if not modulus:
        return None
    stress = strength.root_stress(fluctuating, arm, modulus)
    allowed = strength.allowed_stress_range(ship.length, given.cycles, given.damage)
    return Scantlings(
        speed_m_s=speed,
        area_m2=area,
        depth_m=depth,
        steady_lift_N=steady,
        pitching_load_N=strength.pitching_load(
            density * strength.GRAVITY * volume, given.pitch_amplitude, given.pitch_period, ship.length / 2
        ),
        fluctuating_lift_N=fluctuating,
        required_plate_mm=1000 * required,
        plate_mm=round(1000 * plate, 6),
        web_mm=round(1000 * strength.web_thickness(plate), 6),
        arm_m=arm,
        section_modulus_cm3=1e6 * modulus,
        root_stress_MPa=stress / 1e6,
        allowed_stress_MPa=allowed / 1e6,
        plating_ok=plate >= required,
        fatigue_ok=stress <= allowed,
    )
