"""How far the lowest pressure on the fins lies above the vapour pressure, at the depth of the shaft."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from finwake.empirical.lifting import FinForces
from finwake.empirical.propeller.cavitation import over_vapour, vapour_pressure
from finwake.empirical.suction import least_pressure_coefficient, swirl_pressure
from finwake.errors import FinwakeError, KeyFault
from finwake.geometry.assembly import SIDES, Assembly, Side
from finwake.subjects.fins.design import Design

LOWEST, MARGIN = "lowest_pressure_Pa", "cavitation_margin_Pa"
SOURCE = "formula: the section's potential flow at each strip's angle and lift, and the swirl's suction"
LEFT_OUT = "the fins' tip vortices, the blades' wakes and tip vortices, waves and helm"


@dataclass(frozen=True)
class Suction:
    """The lowest pressure by the spanwise model, and the fin and station that have it.

    Attributes
    ----------
    lowest_pressure_Pa
        Relative to still water at the same depth.
    margin_Pa, depth_m, depth_source
        None if the depth is not known.
    """

    lowest_pressure_Pa: float
    side: Side
    station_m: float
    margin_Pa: float | None = None
    depth_m: float | None = None
    depth_source: str | None = None


def reserve(design: Design) -> float:
    """The suction in Pa at which the water at the fins boils; a KeyFault if their depth is not known."""
    water = design.water
    vapour = vapour_pressure(water.temperature, water.salt)
    return over_vapour(design.resolved.shaft_depth, water.density, vapour)


def suction(design: Design, assembly: Assembly, forces: FinForces) -> Suction:
    """By the spanwise model. A stalled strip has the suction that it had as it stalled."""
    lowest = []
    for side in SIDES:
        fin = forces.fins[side]
        attack = np.clip(fin.attack_angle, *forces.polar.stall_angles)
        least = least_pressure_coefficient(assembly.fin.section, attack, fin.lift_coefficient)
        pressure = least * design.water.density * fin.speed**2 / 2
        pressure += swirl_pressure(design.slipstream, np.abs(assembly.across(side, fin.station)))
        lowest.append((float(pressure.min()), side, float(fin.station[pressure.argmin()])))
    found = min(lowest)
    with suppress(KeyFault):
        depth, _, source = design.resolved.shaft_place
        return Suction(*found, found[0] + reserve(design), depth, source)
    return Suction(*found)


def lowest_pressure(case: Path, density: float) -> float:
    """The lowest pressure on either fin, relative to the outlet and without the hydrostatic part."""
    from finwake.postproc.pressure import surface_pressure

    return float(surface_pressure(case, patches=["fin_*"], density=density).faces["pressure"].min())


def with_margins(design: Design, outputs: Mapping[str, float], case: Path | None = None) -> dict[str, float]:
    """A run's outputs with the margins at the present depth, which no CFD depends on.

    A lowest pressure that they lack is read from the run's ``case``, if that still has its fields.
    """
    found = {key: value for key, value in outputs.items() if not key.endswith(MARGIN)}
    prefixes = [name and f"{name}_" for name, _, _ in design.operating_points]
    for prefix, (name, _, at) in zip(prefixes, design.operating_points, strict=True):
        with suppress(FinwakeError):  # the fields are pruned, or the depth is not known
            if case and prefix + LOWEST not in found:
                found[prefix + LOWEST] = lowest_pressure(case / name, at.water.density)
            if prefix + LOWEST in found:
                found[prefix + MARGIN] = found[prefix + LOWEST] + reserve(at)
    for key in (LOWEST, MARGIN):
        if all(prefix + key in found for prefix in prefixes):
            found[key] = min(found[prefix + key] for prefix in prefixes)
    return found
