"""What a fishtail does for a section's lift, by finwake's own CFD of sections. No measurement checks it."""

from typing import NamedTuple

import numpy as np

#: The sections that `validation.fishtail_checks` solves: the tail's thickness is a share of the greatest.
THICKNESSES, TAILS = (0.15, 0.22), (0.25, 0.4, 0.6)
_SLOPES = ((1.09, 1.09, 1.07), (1.22, 1.22, 1.20))
_LIFTS = ((1.12, 1.15, 1.13), (1.22, 1.26, 1.34))


class Gains(NamedTuple):
    """A section's lift slope and greatest lift, over those of the NACA 00 section that is as thick."""

    slope: float = 1.0
    lift: float = 1.0


def fishtail_gains(thickness: float, tail: float) -> Gains:
    """Between the sections that were solved, and held beyond them. The other proportions are the usual."""
    rows = ([np.interp(tail, TAILS, row) for row in table] for table in (_SLOPES, _LIFTS))
    return Gains(*(float(np.interp(thickness, THICKNESSES, row)) for row in rows))
