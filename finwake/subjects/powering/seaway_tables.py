"""Users' tables of waves: added resistance, a load-varying test, and a record of thrust."""

import math
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from finwake.description.measurements import SPEED_COLUMNS, forces, require_positive
from finwake.description.source import located
from finwake.description.tables.waves import LoadVaryingTable, RecordTable
from finwake.empirical.added_resistance import Curve
from finwake.empirical.stawave import Stawave
from finwake.errors import InputError, RangeWarning, blaming
from finwake.io.accounting import account, check_one_curve
from finwake.io.open_water import read_open_water
from finwake.io.table import Array, DataTable, read_table
from finwake.ship.calm_water import CalmWater
from finwake.ship.load_varying import LoadPoint, LoadVarying, Series, fit_load_varying
from finwake.ship.propeller_load import Loads, loads_from_thrust
from finwake.ship.propulsion import OpenWater, Propeller

_RATIO = ("length ratio", "lambda/L", "lambda over L")
_COEFFICIENT = ("added resistance coefficient", "coefficient", "Caw", "sigma aw")
_THRUST, _TORQUE, _REVOLUTIONS = ("thrust", "T", "Tm"), ("torque", "Q", "Qm"), ("revolutions", "n", "nm")
_FROUDE = ("Froude number", "Fn", "Fr")
_MOST_DRIFT = 0.05
_SCATTER = 0.2  # Added resistance is a small difference, and repeats badly.


def read_added_resistance(path: Path, ship: Stawave, speed: float, density: float) -> tuple[Curve, ...]:
    """A curve for each speed of the table, or one at ``speed`` if it names none. Repeats are averaged."""
    table = read_table(path)
    if table.find(*_RATIO):
        ratios = table.numbers(table.column(*_RATIO), "ratio")
    else:
        ratios = table.numbers(table.column("wavelength", "lambda"), "length") / ship.length
    if table.find(*_COEFFICIENT):
        values = table.numbers(table.column(*_COEFFICIENT), "ratio")
    else:
        force = forces(table, ("added resistance", "Raw"))
        height = table.numbers(table.column("wave height", "height", "Hw"), "length")
        require_positive(table, path, height=height)
        values = force / (ship.force_unit(density) * height**2 / 4)
    froudes = np.full(len(ratios), ship.froude_number(speed))
    if table.find(*_FROUDE):
        froudes = table.numbers(table.column(*_FROUDE), "ratio")
    elif table.find(*SPEED_COLUMNS):
        froudes = table.numbers(table.column(*SPEED_COLUMNS), "speed") * ship.froude_number(1)
    require_positive(table, path, wavelength=ratios, speed=froudes)
    for line, ratio, value, froude in zip(table.lines, ratios, values, froudes, strict=True):
        if not (0.05 <= ratio <= 10 and -2 <= value <= 100 and 0.01 <= froude <= 1):
            raise InputError(
                f"{path}, line {line}: a wavelength of {ratio:.3g} ship lengths, a Froude number of "
                f"{froude:.3g} and a coefficient of {value:.3g} cannot all be right; give the ship's own "
                "sizes with their units, or ratios and Raw / (rho g a^2 B^2 / L)"
            )
    if not 0.5 * froudes.min() <= (wanted := ship.froude_number(speed)) <= 2 * froudes.max():
        raise InputError(
            f"{path} is for Froude numbers from {froudes.min():.3g} to {froudes.max():.3g}, too far from "
            f"{wanted:.3g}; give the ship's speed with its unit, not a model's, or give Froude numbers"
        )
    _check_size(path, ship, froudes, ratios, values)
    if table.find("drift") and (drift := table.numbers("drift", "ratio").max()) > _MOST_DRIFT:
        message = f"{path.name} is of runs that still changed by up to {100 * drift:.0f} % a period"
        warnings.warn(message, RangeWarning, stacklevel=2)
    speeds, series = _alike(froudes, 0.01), np.zeros(len(ratios))
    for index, rows in enumerate(speeds):
        series[rows] = index
    check_one_curve(table, ratios, values, "added resistance", _SCATTER, values.max() / 2, series)
    account(table, *(table.names if table.find("drift") else ()))  # `seakeep` writes its motions too
    return tuple(_curve(froudes[rows], ratios[rows], values[rows]) for rows in speeds)


def _check_size(path: Path, ship: Stawave, froudes: Array, ratios: Array, values: Array) -> None:
    """A model's forces, a lost unit or another definition of the coefficient are all far from the formula."""
    speeds = froudes / ship.froude_number(1)
    formula = max(float(ship.coefficient(*each)) for each in zip(speeds, ratios, strict=True))
    share = values.max() / formula if formula > 1 else 1  # in long waves alone, a ratio says nothing
    message = (
        f"the greatest added resistance in {path.name} is {share:.2g} times STAWAVE-2's; give the ship's own "
        "forces with their unit, or Raw / (rho g a^2 B^2 / L) with a half the wave's height"
    )
    if 0 < share < 0.01:
        raise InputError(message)
    if not 1 / 3 < share < 3:
        warnings.warn(message, RangeWarning, stacklevel=2)


def _alike(values: Array, share: float) -> list[NDArray[np.intp]]:
    """The places of values that differ by less than a share from the next, in rising groups."""
    order = np.argsort(values)
    return np.split(order, 1 + np.flatnonzero(np.diff(np.log(values[order])) > share))


def _curve(froudes: Array, ratios: Array, values: Array) -> Curve:
    points = [(ratios[rows].mean(), values[rows].mean()) for rows in _alike(ratios, 0.002)]
    return Curve(float(froudes.mean()), *np.array(points).T)


@dataclass(frozen=True)
class ShipPoint:
    """The ship's self-propulsion point of one series, at the model's size, and the towing force's source."""

    point: LoadPoint
    towing_force: float
    source: str
    relative_rotative_efficiency: float | None


@dataclass(frozen=True, eq=False)
class LoadTest:
    """A load-varying test, fitted. The arrays are by run, with the forces of all propellers together.

    ``towed`` (R0) and ``points`` are by series, and None where they cannot be known.
    """

    name: str
    fit: LoadVarying
    scale: float
    thrust: Array
    resistance: Array
    inflow: Array
    towed: tuple[float | None, ...]
    points: tuple[ShipPoint | None, ...]


def _propeller(table: LoadVaryingTable | RecordTable, key: str, calm: CalmWater, folder: Path) -> Propeller:
    propeller = replace(calm.propeller, diameter=table.diameter or calm.propeller.diameter)
    if table.open_water is None:
        return propeller
    with blaming(f"{key}.open_water"):
        curve = OpenWater.from_table(read_open_water(located(folder, table.open_water)))
    return replace(propeller, open_water=curve)


def _identity(path: Path, propeller: Propeller, thrust: Array, turns: Array, density: float) -> Loads:
    try:
        return loads_from_thrust(propeller, thrust, turns, density)
    except InputError as error:
        raise InputError(
            f"{path}, with a {propeller.diameter:g} m propeller at about {turns.mean():.4g} rps: {error}"
        ) from None


def _warn_of_borrowed(table: LoadVaryingTable | RecordTable, key: str, calm: CalmWater) -> None:
    if table.open_water is None and (table.diameter or math.inf) < 0.9 * calm.propeller.diameter:
        message = f"the model's J is found on the ship's open-water curve; give its own as {key}.open_water"
        warnings.warn(message, RangeWarning, stacklevel=2)


def read_load_test(given: LoadVaryingTable, calm: CalmWater, folder: Path) -> LoadTest:
    """Read and fit the runs, whose thrust and torque are each propeller's. Any fault is a KeyFault."""
    key, path = "waves.load_varying", located(folder, given.file or "")
    propeller, rotative = _propeller(given, key, calm, folder), None
    with blaming(f"{key}.file"):
        table = read_table(path)
        speed, thrust = table.numbers(table.column(*SPEED_COLUMNS), "speed"), forces(table, _THRUST)
        require_positive(table, path, speed=speed)
        if table.find("1 - w", "1 - wT"):
            inflow = table.numbers(table.column("1 - w", "1 - wT"), "ratio")
        else:
            turns = table.numbers(table.column(*_REVOLUTIONS), "rate of turn")
            require_positive(table, path, revolutions=turns)
            loads = _identity(path, propeller, thrust, turns, given.density)
            _warn_of_borrowed(given, key, calm)
            inflow = loads.inflow / speed
            if table.find(*_TORQUE):
                require_positive(table, path, torque=(torque := forces(table, _TORQUE, per="m")))
                rotative = loads.torque / torque
        thrust, pull = thrust * propeller.screws, forces(table, ("towing force", "F", "RM"))
        runs = {"speed": speed, "thrust": thrust, "towing_force": pull, "inflow": inflow}
        fit = fit_load_varying(propeller, given.density, **runs)
        _ = fit.interaction  # refuses coefficients that no ship has
        towed = _by_series(table, fit, ("towed resistance", "R0"))
        scale = calm.propeller.diameter / propeller.diameter
        test = LoadTest(path.name, fit, scale, thrust, thrust + pull, inflow, towed, ())
        corrections = _by_series(table, fit, ("friction correction", "FD", "SFC"))
        points = [
            _ship_point(test, calm, given.density, rotative, *each)
            for each in zip(fit.series, towed, corrections, strict=True)
        ]
    account(table)
    return replace(test, points=tuple(points))


def _by_series(table: DataTable, fit: LoadVarying, names: tuple[str, ...]) -> tuple[float | None, ...]:
    if not table.find(*names):
        return (None,) * len(fit.series)
    return tuple(float(forces(table, names)[series.runs].mean()) for series in fit.series)


def _ship_point(
    test: LoadTest,
    calm: CalmWater,
    density: float,
    rotative: Array | None,
    series: Series,
    towed: float | None,
    correction: float | None,
) -> ShipPoint | None:
    source, speed = "the table", series.speed * math.sqrt(test.scale)
    if correction is None:
        if not calm.resistance.covers(speed):
            return None
        ship = calm.resistance(speed) * density / calm.water.density / test.scale**3
        correction = (series.resistance.value if towed is None else towed) - ship
        source = f"{'Rc' if towed is None else 'R0'} less the ship's resistance at the model's scale"
    point, thrusts = test.fit.self_propulsion(series, correction, towed), test.thrust[series.runs]
    if not thrusts.min() <= point.thrust <= thrusts.max():
        message = f"at {series.speed:.4g} m/s the ship's point lies beyond the thrusts that were tested"
        warnings.warn(message, RangeWarning, stacklevel=2)
    order = np.argsort(thrusts)
    if rotative is None:
        return ShipPoint(point, correction, source, None)
    there = float(np.interp(point.thrust, thrusts[order], rotative[series.runs][order]))
    return ShipPoint(point, correction, source, there)


@dataclass(frozen=True, eq=False)
class Record:
    """A record of thrust, the state that it implies in open water, and any torque measured with it."""

    name: str
    time: Array
    loads: Loads
    torque: Array | None

    @property
    def relative_rotative_efficiency(self) -> float | None:
        """The mean torque in open water over the mean measured."""
        return None if self.torque is None else float(self.loads.torque.mean() / self.torque.mean())


def read_record(given: RecordTable, calm: CalmWater, folder: Path) -> Record:
    """Read one propeller's record, and find J(t) by thrust identity. Any fault is a KeyFault."""
    key, path = "waves.thrust_record", located(folder, given.file)
    propeller = _propeller(given, key, calm, folder)
    with blaming(f"{key}.file"):
        table = read_table(path)
        # A record's t and T differ only in case.
        time = table.numbers(table.column("time" if table.find("time") else "t"), "time")
        thrust = forces(table, ("thrust",) if table.find("thrust") else ("T",))
        for line in np.array(table.lines[1:])[np.diff(time) <= 0]:
            raise InputError(f"{path}, line {line}: the time does not rise; sort the rows, and drop repeats")
        if bool(table.find(*_REVOLUTIONS)) == bool(given.revolutions):
            raise InputError(f"give either a column of revolutions in {path}, or {key}.revolutions")
        turns = np.full(len(time), given.revolutions or 0.0)
        if not given.revolutions:
            turns = table.numbers(table.column(*_REVOLUTIONS), "rate of turn")
        require_positive(table, path, revolutions=turns)
        torque = forces(table, _TORQUE, per="m") if table.find(*_TORQUE) else None
        if torque is not None and not torque.mean() > 0:
            raise InputError(f"{path}: the mean torque is not above zero; change its sign")
        loads = _identity(path, propeller, thrust, turns, given.density or calm.water.density)
    account(table)
    _warn_of_borrowed(given, key, calm)
    return Record(path.name, time, loads, torque)
