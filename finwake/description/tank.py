"""A model's resistance and self-propulsion tests, scaled to its ship."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from finwake.description.body import Body
from finwake.description.measurements import (
    RESISTANCE_COLUMNS,
    SPEED_COLUMNS,
    forces,
    read_resistance,
    require_positive,
)
from finwake.description.source import located
from finwake.description.tables.measured import TankRuddersTable, TankTable
from finwake.description.tables.ship import FACTORS
from finwake.empirical import arii
from finwake.empirical.water import Water, water
from finwake.errors import InputError, KeyFault, blaming
from finwake.io.accounting import account, check_one_curve
from finwake.io.table import Array, read_table
from finwake.ship import extrapolation
from finwake.ship.calm_water import Curve, Origin
from finwake.ship.extrapolation import Allowances, Model, Rudders, Ship
from finwake.ship.propulsion import Factors, Propeller, analyse_self_propulsion

METHODS = {"ittc_1978": "ITTC 1978", "hull_and_rudders": "hull and rudders scaled separately"}
_LINES = {"ittc_1957": "the ITTC 1957 line", "schoenherr": "Schoenherr's line"}


@dataclass(frozen=True)
class Scaling:
    """One method's ship and resistance. The form factor has an ``error`` if it was fitted."""

    ship: Ship
    error: float | None
    resistance: Curve


@dataclass(frozen=True)
class TankTest:
    """A resistance test. ``towed`` is the model's resistance, against the ship's speed."""

    table: TankTable
    model: Model
    towed: Curve
    scalings: dict[str, Scaling]

    @property
    def chosen(self) -> Scaling:
        """By the design file's method."""
        return self.scalings[self.table.method]

    def ship_wake(self, deduction: Curve, wake: Curve) -> Curve:
        """The ship's wake fraction from the model's."""

        def scaled(speed: float) -> float:
            factors, slower = Factors(deduction(speed), wake(speed)), speed / math.sqrt(self.model.scale)
            return extrapolation.ship_factors(
                self.chosen.ship, self.model, slower, factors, self.table.rudder_wake
            ).wake_fraction

        return replace(wake, function=scaled, source=f"{wake.source}; scaled to the ship by ITTC 1978")


def tank_test(table: TankTable, folder: Path, body: Body, sea: Water) -> TankTest:
    """Read the resistance test, and scale it by each method that the table allows."""
    area = body.particulars.wetted_area if body.particulars else body.given.wetted_area
    if not (body.length and area):
        key = "ship.wetted_area" if body.length else "ship.length"
        raise KeyFault(key, "missing; a tank's results need the ship's waterline length and wetted area")
    model = Model(table.scale, water(table.temperature, table.salt))
    allowances = Allowances(
        table.edition,
        table.hull_roughness,
        table.roughness_allowance,
        table.correlation_allowance,
        table.frontal_area,
    )
    bare, rudders = Ship(body.length, area, 1.0, sea, table.line, allowances), _rudders(table.rudders)
    with blaming("tank.resistance"):
        speeds, values = read_resistance(located(folder, table.resistance))
        whole = replace(bare, wetted_area=area + (rudders.wetted_area if rudders else 0))
        scalings = {"ittc_1978": _scaled(table, whole, model, speeds, values, None)}
        if rudders:
            drag = np.array([rudders.drag(one, model.water, table.line, model.scale) for one in speeds])
            scalings["hull_and_rudders"] = _scaled(table, bare, model, speeds, values - drag, rudders)
    towed = Curve.through(speeds * math.sqrt(model.scale), values, "the resistance test", power=2)
    return TankTest(table, model, towed, scalings)


def _rudders(table: TankRuddersTable | None) -> Rudders | None:
    if table is None:
        return None
    formula = arii.fishtail_form_factor if table.fishtail else arii.foil_form_factor
    factor = table.form_factor or formula(table.thickness or 0)
    return Rudders(table.wetted_area, table.chord, factor, table.speed_ratio)


def _scaled(
    table: TankTable, ship: Ship, model: Model, speeds: Array, values: Array, rudders: Rudders | None
) -> Scaling:
    factor, error, origin = table.form_factor, None, "given"
    if factor is None:
        sizes = ship.length / model.scale, ship.wetted_area / model.scale**2
        fit = extrapolation.prohaska(
            speeds, values, *sizes, model.water, table.line, (table.prohaska_from, table.prohaska_to)
        )
        factor, error = fit.value, fit.standard_error
        origin = f"± {error:.3f} by Prohaska's method on {fit.points} runs"
        if not 0.9 < factor < 2.5:
            raise InputError(
                f"Prohaska's method gives a form factor of {factor:.3g}; check the table's units, "
                "tank.scale and ship.wetted_area"
            )
    ship = replace(ship, form_factor=factor)
    found = [
        extrapolation.hull_and_rudders(ship, model, speed, value, rudders)
        if rudders
        else extrapolation.ittc_1978(ship, model, speed, value)
        for speed, value in zip(speeds, values, strict=True)
    ]
    method = METHODS["hull_and_rudders" if rudders else "ittc_1978"]
    source = (
        f"the model test {Path(table.resistance).name}, {method}"
        f", on {_LINES[table.line]} with 1 + k = {factor:.3f} {origin}"
    )
    curve = Curve.through([one.speed for one in found], [one.total for one in found], source, power=2)
    return Scaling(ship, error, replace(curve, origin=Origin.TANK))


def tested_factors(test: TankTest, folder: Path, propeller: Propeller, identity: str) -> dict[str, Curve]:
    """The model's three factors against the ship's speed. ``propeller`` is the model's."""
    path = located(folder, test.table.self_propulsion or "")
    with blaming("tank.self_propulsion"):
        table = read_table(path)
        columns = {
            "speed": table.numbers(table.column(*SPEED_COLUMNS), "speed"),
            "revolutions": table.numbers(table.column("revolutions", "n", "nm"), "rate of turn"),
            "thrust": forces(table, ("thrust", "T", "Tm")),
            "torque": forces(table, ("torque", "Q", "Qm"), per="m"),
        }
        require_positive(table, path, **columns)
        columns["towing_force"] = forces(table, ("towing force", "FD", "F", "SFC"))
        if table.find(*RESISTANCE_COLUMNS):
            columns["resistance"] = forces(table, RESISTANCE_COLUMNS)
        check_one_curve(table, columns["speed"], columns["thrust"] / columns["speed"] ** 2, "thrust")
        account(table)
        rows = []
        for index, line in enumerate(table.lines):
            try:
                run = {name: float(column[index]) for name, column in columns.items()}
                rows.append(_reduced(test, propeller, identity, run))
            except InputError as error:
                raise InputError(f"{path}, line {line}: {error}") from None
    speeds = columns["speed"] * math.sqrt(test.model.scale)
    held = ", held at all speeds" if np.ptp(speeds) < 2e-3 * speeds.max() else ""
    source = f"the self-propulsion test {path.name}, by {identity} identity{held}"
    curves = {name: Curve.through(speeds, [vars(row)[name] for row in rows], source) for name in FACTORS}
    return {name: replace(curve, origin=Origin.TANK) for name, curve in curves.items()}


def _reduced(test: TankTest, propeller: Propeller, identity: str, run: dict[str, float]) -> Factors:
    if "resistance" not in run:
        run["resistance"] = test.towed(run["speed"] * math.sqrt(test.model.scale))
    density = test.model.water.density
    deduction = 1 - (run["resistance"] - run["towing_force"]) / (run["thrust"] * propeller.screws)
    if deduction < -0.1:
        raise InputError(
            f"the thrust deduction comes to {deduction:.2f}; check propeller.screws, as T is each "
            "propeller's, and that FD is positive where the carriage pulls the model forward"
        )
    found = analyse_self_propulsion(propeller, density=density, **run)
    if identity == "thrust":
        return found.factors
    wake = found.torque_wake_fraction
    advance = run["speed"] * (1 - wake) / (run["revolutions"] * propeller.diameter)
    kt = run["thrust"] / (density * run["revolutions"] ** 2 * propeller.diameter**4)
    return Factors(found.factors.thrust_deduction, wake, kt / float(propeller.open_water.kt(advance)))
