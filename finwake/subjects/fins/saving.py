"""The power that a gain in thrust saves."""

import math
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace

from finwake.description.tables.ship import FACTORS
from finwake.description.yearly import with_gain, yearly
from finwake.empirical.power import power_saved
from finwake.errors import InputError, KeyFault
from finwake.ship.propulsion import Factors, operating_point
from finwake.subjects.fins.design import Design


@dataclass(frozen=True)
class Saving:
    """Shares of the delivered power saved at equal speed, and the kilowatts delivered without fins.

    ``computed`` follows from the thrust gained, and ``assumed`` from the design file's change of wake.
    """

    computed: float
    assumed: float
    delivered: float
    method: str
    detail: str

    @property
    def share(self) -> float:
        """Both parts."""
        return self.computed + self.assumed

    @property
    def kilowatts(self) -> float:
        """Both parts."""
        return self.share * self.delivered

    @property
    def source(self) -> str:
        """How it was found."""
        wake = "with the design file's assumed change of wake" if self.assumed else "with the wake unchanged"
        return f"at equal speed, {wake}, by {self.method} ({self.detail})"


def fin_saving(design: Design, gain: float) -> Saving:
    """What ``gain`` newtons save at the main tables' point: by the propeller's curves, if it has any."""
    ship, stream, factors = design.ship, design.slipstream, Factors(**design.ship.given(*FACTORS))
    delivered = design.screws * 2 * math.pi * design.propeller.revolutions * stream.torque
    rough = power_saved(gain / design.screws, stream, design.propeller.revolutions, ship.thrust_deduction)
    left = design.thrust * (1 - ship.thrust_deduction) - gain
    try:
        propeller, source = design.resolved.screw.propeller, design.resolved.screw.source
        changed = replace(factors, wake_fraction=factors.wake_fraction + ship.fin_wake_change)
        held, both = (
            operating_point(propeller, ship.speed, left, one, stream.density).delivered_power / delivered
            for one in (factors, changed)
        )
    except InputError as error:
        fault = f"{error.key} {error}" if isinstance(error, KeyFault) else error
        method = "momentum theory alone, as the propeller's curves cannot be used"
        return Saving(rough.share, 0.0, delivered / 1000, method, str(fault))
    computed = "lifting-line curves" if design.propeller.sections else "B-series curves"
    curves = "open-water table" if design.open_water else computed
    return Saving(
        1 - held, held - both, delivered / 1000, f"thrust identity on the propeller's {curves}", source
    )


def readings(design: Design, gain: float) -> dict[str, float]:
    """A gain as a share of the propeller's thrust, and as the power that it saves.

    Over several points, thrust and power are weighted means, and each point is taken to gain the same share
    of its own thrust.
    """
    points = design.operating_points
    share = gain / sum(point.weight * point.design.thrust for point in points)
    savings = [(weight, fin_saving(at, share * at.thrust)) for _, weight, at in points]
    delivered = sum(weight * one.delivered for weight, one in savings)
    # With the swirl switched off there is no power to weigh by.
    weighed = [(weight * one.delivered / delivered if delivered else weight, one) for weight, one in savings]
    computed = sum(weight * one.computed for weight, one in weighed)
    assumed = sum(weight * one.assumed for weight, one in weighed)
    return {
        "thrust_share": share,
        "power_saving_share": computed + assumed,
        "power_saving_kW": (computed + assumed) * delivered,
        "power_saving_computed_share": computed,
        "power_saving_assumed_share": assumed,
    }


def in_service(design: Design, share: float) -> dict[str, float | None]:
    """What a gain of this ``share`` of the thrust saves on each leg of the profile, and in a year."""
    if not design.profile:
        return {}
    calm = design.resolved.calm
    finned = with_gain(calm, share, design.ship.fin_wake_change)
    year = yearly(calm, finned, design.engine, design.profile, design.prices)
    return {key: year[key] for key in year if "saved" in key or "payback" in key} | {
        f"profile_{name}_{key}": value
        for name, leg in year["legs"].items()
        for key, value in leg.items()
        if "sav" in key
    }


def described(design: Design, gain: float, std: float | None) -> dict[str, float | None]:
    """The `readings` of a gain, each with the uncertainty that the gain's own gives it, and the year's."""
    found, higher = readings(design, gain), readings(design, gain + (std or 0))
    spreads = {f"{name}_std": None if std is None else abs(higher[name] - found[name]) for name in found}
    with suppress(InputError), warnings.catch_warnings(action="ignore"):  # the report gives the cause
        return {**found, **spreads, **in_service(design, found["thrust_share"])}
    return {**found, **spreads}
