"""The angle and the lift at which a rudder stalls, from those of its section."""

import math

import numpy as np

#: Per radian: Whicker and Fehlner's, of a NACA section.
SECTION_SLOPE = 0.9 * 2 * math.pi
# Jacobs and Sherman (1937, NACA Report 586, Table I). By thickness: their effective Reynolds numbers in
# millions, which stand for a quiet stream's, and the greatest lift coefficients of the NACA 00 sections.
_SECTIONS = {
    0.09: (
        (0.112, 0.223, 0.446, 0.882, 1.76, 3.41, 6.1, 8.29),
        (0.78, 0.83, 0.85, 0.86, 0.88, 0.94, 1.28, 1.39),
    ),
    0.12: ((0.449, 0.871, 1.74, 3.54, 6.28, 8.37), (0.89, 0.91, 1.18, 1.49, 1.62, 1.66)),
    0.15: (
        (0.113, 0.222, 0.438, 0.874, 1.73, 3.35, 5.99, 8.61),
        (0.90, 0.89, 0.98, 1.09, 1.28, 1.48, 1.60, 1.66),
    ),
    0.18: (
        (0.109, 0.214, 0.43, 0.866, 1.73, 3.3, 6.24, 7.84),
        (0.86, 0.96, 1.03, 1.15, 1.26, 1.42, 1.53, 1.53),
    ),
}


def section_lift(thickness: float, reynolds: float) -> float:
    """The greatest lift coefficient of a NACA 00 section.

    It is held beyond the tests: thicknesses of 0.09 to 0.18, and Reynolds numbers of 1e5 to 8e6.
    """
    each = [
        np.interp(math.log(reynolds / 1e6), np.log(tested), lifts) for tested, lifts in _SECTIONS.values()
    ]
    return float(np.interp(thickness, list(_SECTIONS), each))


def angle(aspect_ratio: float, lift: float, slope: float = SECTION_SLOPE) -> float:
    """In degrees, for a section of this greatest ``lift`` and ``slope``, by Spera (2008, NASA's AERODAS).

    It is the section's own, plus what the tips' vortices turn the flow by. Under an aspect ratio of 1 that
    would grow without bound, and is held.
    """
    return math.degrees(lift / slope) + 18.2 * lift * max(aspect_ratio, 1) ** -0.9


def greatest_lift(lift: float) -> float:
    """That of an unswept blade whose section has this one, by the USAF's DATCOM (figure 4.1.3.4-21a)."""
    return 0.9 * lift
