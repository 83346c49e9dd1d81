"""The values of the inflow that are only assumed, and the design at either end of their ranges."""

import warnings
from contextlib import suppress
from functools import partial

from finwake.description.provenance import powering_value
from finwake.description.values import Assumed
from finwake.errors import FinwakeError, RangeWarning
from finwake.ship.calm_water import Origin
from finwake.study.problem import Assumption, Values
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.estimate import fin_thrust
from finwake.subjects.fins.loading import resolved

_TABLES = ("propeller", "wake", "cfd")


def _ranges(design: Design) -> dict[str, tuple[float, float]]:
    """By dotted key, at one operating point: those that the file states, and those of the gaps in it."""
    ship = design.resolved
    tables = {name: getattr(ship.file, name) for name in _TABLES} | {"cfd": design.cfd}
    found = {
        f"{name}.{key}": (value.low, value.high)
        for name, table in tables.items()
        for key, value in table.given().items()
        if isinstance(value, Assumed)
    }
    # With the operating point given, the wake alone of the hull's factors changes the flow.
    factors = ("thrust_deduction", "relative_rotative_efficiency") if design.found_point else ()
    for name in ("wake_fraction", *factors):
        if (value := powering_value(ship, name)).origin is not Origin.GIVEN and value.low < value.high:
            found[f"ship.{name}"] = value.low, value.high
    if design.found_point and not ship.runs_free:
        with suppress(FinwakeError):
            if (value := powering_value(ship, "resistance")).low < value.high:
                found["resistance.value"] = value.low, value.high
    return found


def at_end(design: Design, key: str, end: int) -> Design:
    """One operating point with an assumed value at the low (0) or the high (1) end of its range."""
    if key not in (ranges := _ranges(design)):
        return design
    (table, _, name), value = key.partition("."), ranges[key][end]
    if table == "cfd":
        return design.changed(cfd=design.cfd.changed(**{name: value}))
    ship = design.resolved
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        if table == "resistance":
            return resolved(ship.under_load(value), design.inputs)
        return resolved(ship.varied(**{table: {name: value}}), design.inputs)


def _effect(design: Design, key: str, values: Values) -> tuple[float, float]:
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        low, high = (
            sum(
                weight * (fin_thrust(at_end(at, key, end), values) - fin_thrust(at, values))
                for _, weight, at in design.operating_points
            )
            for end in (0, 1)
        )
    return low, high


def assumed_inflow(design: Design) -> list[Assumption]:
    """Those of every operating point. The spanwise model feels all but the turbulence."""
    ranges = {key: ends for _, _, at in design.operating_points for key, ends in _ranges(at).items()}
    return [
        Assumption(key, *ends, None if key.startswith("cfd.") else partial(_effect, design, key))
        for key, ends in ranges.items()
    ]
