"""A year in service: the fuel that a ship burns on each leg of its profile, and what fins save of it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from finwake.description.tables.service import EngineTable, LegTable, PricesTable
from finwake.io.units import KNOT
from finwake.ship.calm_water import CalmWater


def with_gain(calm: CalmWater, share: float, wake_change: float = 0.0) -> CalmWater:
    """The ship with fins whose forward force is the same ``share`` of its thrust at every speed."""

    def left(speed: float) -> float:
        return calm.resistance(speed) * (1 - share / (1 - calm.thrust_deduction(speed)))

    pushed = replace(calm, resistance=replace(calm.resistance, function=left))
    return replace(pushed, wake_fraction=calm.wake_fraction.changed(offset=wake_change))


def brake_power(calm: CalmWater, engine: EngineTable, speed: float) -> float:
    """In kW, with the sea margin."""
    return engine.needed(calm.point(speed).delivered_power / 1000)


def yearly(
    calm: CalmWater,
    finned: CalmWater | None,
    engine: EngineTable,
    profile: Mapping[str, LegTable],
    prices: PricesTable | None = None,
) -> dict[str, Any]:
    """The year's totals, and under ``legs`` each one's figures. A payback that never comes is None."""
    legs = {}
    for name, leg in profile.items():
        speed, tonnes_a_kilowatt = leg.speed or calm.service_speed, 24 * leg.days * engine.consumption / 1e6
        power = brake_power(calm, engine, speed)
        legs[name] = figures = {"speed_kn": speed / KNOT, "days": leg.days, "brake_power_kW": power}
        fuel = {"": power * tonnes_a_kilowatt}
        if finned:
            saved = power - brake_power(finned, engine, speed)
            figures |= {"brake_power_saved_kW": saved, "power_saving_share": saved / power}
            fuel["_saved"] = saved * tonnes_a_kilowatt
        figures |= {f"fuel{part}_t": tonnes for part, tonnes in fuel.items()}
        figures |= {f"co2{part}_t": tonnes * engine.tonnes_of_co2 for part, tonnes in fuel.items()}
    totals: dict[str, Any] = {
        key: sum(leg[key] for leg in legs.values()) if finned or "saved" not in key else None
        for key in ("days", "fuel_t", "co2_t", "fuel_saved_t", "co2_saved_t")
    }
    if finned and prices:
        money = totals["money_saved"] = (
            totals["fuel_saved_t"] * prices.fuel + totals["co2_saved_t"] * prices.carbon
        )
        if prices.retrofit:
            totals["payback_years"] = prices.retrofit / money if money > 0 else None
    return totals | {"legs": legs}
