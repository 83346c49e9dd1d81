"""Loads, plating and fatigue of a fin by Arii (2015), section 5.6. SI units throughout."""

import math

import numpy as np

from finwake.empirical._range import check_range
from finwake.geometry import Section

GRAVITY = 9.80665


def lift_load(density: float, area: float, speed: float, lift_coefficient: float) -> float:
    """The lift (5-8), steady or fluctuating."""
    return 0.5 * density * area * speed**2 * lift_coefficient


def pitching_load(displacement_weight: float, amplitude: float, period: float, arm: float) -> float:
    """The inertia of a fin and as much water again (5-9), ``arm`` from the centre of a pitch in degrees."""
    return 2 * displacement_weight / GRAVITY * math.radians(amplitude) * (2 * math.pi / period) ** 2 * arm


def plating(
    load: float, area: float, depth: float, panel: tuple[float, float], material_factor: float = 1
) -> float:
    """The least plate thickness by ClassNK's rule for rudders, for a panel of the two given sides.

    The thesis prints the 2.5 mm allowance under the root; its own result of 9.23 mm needs it outside.
    It takes the fin's own ``depth`` under water, where the rule (IACS UR S10.5.2) takes the ship's draught.
    """
    short, long = sorted(panel)
    shape = min(1, math.sqrt(1.1 - 0.5 * (short / long) ** 2))
    return (5.5 * short * shape * math.sqrt((depth + 1e-4 * load / area) * material_factor) + 2.5) / 1000


def web_thickness(plate: float) -> float:
    """The least thickness of the webs behind a plate. The thesis leaves out the rule's floor of 8 mm."""
    return max(0.7 * plate, 0.008)


def root_stress(load: float, arm: float, modulus: float) -> float:
    """The bending stress where the fin meets the rudder."""
    return load * arm / modulus


def weibull_shape(length: float) -> float:
    """DNV's shape of the long-term stress distribution. This warns outside ships of 50 to 500 m."""
    check_range("the fatigue spectrum", "ship lengths in metres", length, 50, 500)
    return 2.26 - 0.54 * math.log10(length)


def allowed_stress_range(length: float, cycles: float = 1e8, damage: float = 0.1) -> float:
    """The greatest stress range in a ship's life, for a BS 7608 class W weld (log a 11.20, m 3)."""
    shape, slope = weibull_shape(length), 3
    constant = 10**11.2 * damage / (cycles * math.gamma(1 + slope / shape))
    return 1e6 * constant ** (1 / slope) * math.log(cycles) ** (1 / shape)


def shell_modulus(section: Section, chord: float, plate: float) -> float:
    """The section modulus of a thin skin, webs not counted. The thesis reads this from a drawing."""
    outline = section.outline * chord
    lengths = np.linalg.norm(np.diff(outline, axis=0), axis=1)
    heights = (outline[1:, 1] + outline[:-1, 1]) / 2
    arms = np.abs(heights - np.average(heights, weights=lengths))
    # The plate lies inside the outline, so its middle is nearer the neutral axis.
    return float(plate * lengths @ np.maximum(arms - plate / 2, 0) ** 2 / arms.max())
