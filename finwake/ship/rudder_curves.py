"""A rudder's coefficients against its helm angle, and their CSV file."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import pandas as pd

from finwake.errors import InputError
from finwake.geometry.section import Array
from finwake.io.accounting import account
from finwake.io.output import csv_text, save
from finwake.io.table import DataTable, read_table

_FORMAT = 1
_COLUMNS = {
    "helm": "helm_deg",
    "flap": "flap_deg",
    "lift": "CL",
    "drag": "CD",
    "stock_torque": "CM",
    "hinge_moment": "CMf",
}
_REFERENCE = {"area": "area_m2", "chord": "chord_m", "speed": "speed_m_s", "stock": "stock"}


@dataclass(frozen=True, eq=False)
class RudderCurves:
    """One rudder's coefficients, at rising helm angles in degrees.

    Forces are over ``0.5 density area speed^2``, and moments over that times ``chord``.

    Attributes
    ----------
    flap
        The flap's angle from the main blade.
    lift, drag
        Square to the ship's centre line, positive with the helm, and along it.
    stock_torque, hinge_moment
        Positive where the water turns the blade, or the flap, towards smaller angles.
    status
        Of each point: ``ok``, ``stalled`` or ``unsettled``.
    speed
        The stream's; in a slipstream, the root mean square of its axial speed along the blade.
    stock
        The share of the chord ahead of the stock.
    open_water
        False in a slipstream, whose swirl and shear are then in the curves.
    """

    helm: Array
    flap: Array
    lift: Array
    drag: Array
    stock_torque: Array
    hinge_moment: Array
    status: tuple[str, ...]
    area: float
    chord: float
    speed: float
    stock: float
    open_water: bool
    source: str = "formulas"

    def __post_init__(self) -> None:
        for name, column in _COLUMNS.items():
            values = np.asarray(getattr(self, name), dtype=float)
            if values.shape != (len(self.status),) or not values.size or not np.isfinite(values).all():
                raise InputError(f"a rudder's curves need one finite {column} at each helm angle")
            object.__setattr__(self, name, values)
        if (np.diff(self.helm) <= 0).any():
            raise InputError("a rudder's helm angles must rise; sort them, and give each once")
        if not all(0 < getattr(self, name) < np.inf for name in _REFERENCE):
            raise InputError("a rudder's area, chord, speed and stock position must be positive")

    @property
    def normal(self) -> Array:
        """The force coefficient square to the main blade."""
        helm = np.radians(self.helm)
        return self.lift * np.cos(helm) + self.drag * np.sin(helm)

    def table(self) -> pd.DataFrame:
        """The rows of the CSV file. Each repeats the reference quantities."""
        columns = {
            (_COLUMNS | _REFERENCE).get(field.name, field.name): getattr(self, field.name)
            for field in fields(self)
        }
        return pd.DataFrame(columns | {"open_water": int(self.open_water), "format": _FORMAT})


def write_curves(curves: RudderCurves, path: Path) -> Path:
    """Write the curves as CSV."""
    return save(path, csv_text(curves.table()))


def read_curves(path: Path) -> RudderCurves:
    """Read what `write_curves` wrote, also after a spreadsheet has saved it.

    The columns ``status``, ``source`` and ``format`` may be left out.
    """
    table = read_table(path)
    if table.find("format") and (table.numbers("format") != _FORMAT).any():
        raise InputError(f"{path}: this finwake reads curves of format {_FORMAT} only; upgrade finwake")
    columns = {name: _numbers(table, column, path) for name, column in _COLUMNS.items()}
    reference = {name: _constant(table, column, path) for name, column in _REFERENCE.items()}
    open_water = bool(_constant(table, "open_water", path))
    status = tuple(table.text("status") if table.find("status") else ["ok"] * len(table.lines))
    source = table.text("source")[0] if table.find("source") else "table"
    account(table)
    try:
        return RudderCurves(**columns, status=status, **reference, open_water=open_water, source=source)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _numbers(table: DataTable, column: str, path: Path) -> Array:
    if not table.find(column):
        raise InputError(f"{path}: no values of {column}; give a curves.csv as `finwake rudder` writes it")
    return table.numbers(column)


def _constant(table: DataTable, column: str, path: Path) -> float:
    values = _numbers(table, column, path)
    if np.ptp(values):
        raise InputError(f"{path}: {column} differs between rows; give the curves of one rudder")
    return float(values[0])
