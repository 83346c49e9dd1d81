"""The columns of a tank's tables."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from finwake.errors import InputError
from finwake.io.accounting import account, check_one_curve
from finwake.io.table import Array, DataTable, read_table
from finwake.io.units import UNITS, WEIGHED

SPEED_COLUMNS = ("speed", "V", "Vs", "Vm", "U", "velocity", "ship speed", "model speed")
RESISTANCE_COLUMNS = ("resistance", "R", "RT", "RTS", "RTM", "total resistance")


def forces(table: DataTable, names: Sequence[str], per: str = "") -> Array:
    """A column in N, or with ``per="m"`` in N m, from the unit in its header."""
    # As finwake's own tables head them. After a symbol, as in Rn, the letter is no unit.
    column = table.column(*names, *(f"{name}_N" for name in names if len(name) > 3 and not per))
    written = table.units[column]
    weights = {unit.lower(): factor for unit, factor in WEIGHED.items() if unit != "MN"}
    arms = {unit: UNITS["length"][unit] for unit in ("m", "cm", "mm", "ft", "in")} if per else {"": 1}
    factors = {force + arm: weights[force] * arms[arm] for force in weights for arm in arms}
    factors |= {arm + force: weights[force] * arms[arm] for force in ("lb", "lbf") for arm in arms}
    unit = "".join(filter(str.isalnum, written)).lower()
    if unit and unit not in factors:
        known = ", ".join(name + per for name in WEIGHED if name != "MN")
        raise InputError(f"{table.path}: {table.names[column]} is in {written!r}; give it in one of {known}")
    return table.numbers(column) * factors.get(unit, 1)


def require_positive(table: DataTable, path: Path, **columns: Array) -> None:
    """Refuse the first row in which one of these is not above zero."""
    for name, values in columns.items():
        for line in np.array(table.lines)[~(values > 0)]:
            raise InputError(f"{path}, line {line}: the {name} must be above zero; mend or remove the row")


def read_resistance(path: Path) -> tuple[Array, Array]:
    """The speeds and resistances of a table. A row at rest is passed over."""
    table = read_table(path)
    speeds = table.numbers(table.column(*SPEED_COLUMNS), "speed")
    values = forces(table, RESISTANCE_COLUMNS)
    moving = speeds != 0
    require_positive(table, path, speed=np.where(moving, speeds, 1), resistance=np.where(moving, values, 1))
    if len(set(speeds[moving])) < 2:
        raise InputError(f"{path} has fewer than two speeds; give a curve")
    check_one_curve(table, speeds, values / np.where(moving, speeds, np.nan) ** 2, "resistance")
    account(table)
    return speeds[moving], values[moving]
