"""A propeller's open-water curves."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from finwake.errors import InputError
from finwake.io.accounting import account, check_one_curve
from finwake.io.table import Array, DataTable, read_table

_ADVANCE = ("J", "advance ratio", "advance coefficient", "前進係数", "前進率")
_OWN_ADVANCE = tuple(f"J{curve}" for curve in ("KT", "KQ", "10KQ", "T", "Q", "1", "2", "3", "eta", "eta0"))
_EFFICIENCY = ("eta", "eta0", "etaO", "η", "η0", "ηo", "efficiency", "Jeta", "Jeta0")
_TORQUE = {"KQ": 1, "10KQ": 10, "KQ10": 10, "10xKQ": 10, "KQx10": 10, "10.KQ": 10, "100KQ": 100}


@dataclass(frozen=True, eq=False)
class OpenWater:
    """KT and KQ (never 10 KQ) at rising advance ratios J."""

    advance_ratio: Array
    kt: Array
    kq: Array

    @property
    def efficiency(self) -> Array:
        """J KT / (2 pi KQ)."""
        return self.advance_ratio * self.kt / (2 * np.pi * self.kq)


def read_open_water(
    path: str | Path, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> OpenWater:
    """Read a table of J, KT and KQ or 10KQ. The options are those of `read_table`.

    Each curve takes the nearest J column to its left. Curves with separate J values are interpolated on to
    both sets of values, over the range that they share.
    """
    table = read_table(path, encoding=encoding, decimal=decimal, sheet=sheet)
    if not table.find(*_ADVANCE, *_OWN_ADVANCE):
        table.column("J")
    name = next((name for name in _TORQUE if table.find(name)), "KQ")
    torque = table.find(name)
    # "KQ (x10)" answers to both KQ and KQx10.
    scale = max(factor for other, factor in _TORQUE.items() if other == name or table.find(other) == torque)
    table.read.update(table.find(*_ADVANCE, *_OWN_ADVANCE, *_TORQUE, *_EFFICIENCY))
    thrust_j, kt = _curve(table, table.column("KT"), path)
    torque_j, kq = _curve(table, table.column(name), path)
    advance = np.union1d(thrust_j, torque_j)
    advance = advance[
        (advance >= max(thrust_j[0], torque_j[0])) & (advance <= min(thrust_j[-1], torque_j[-1]))
    ]
    if len(advance) < 2:
        raise InputError(f"{path}: KT and KQ share no range of J; give both over the same range")
    if not np.array_equal(thrust_j, torque_j):
        from scipy.interpolate import PchipInterpolator

        kt, kq = PchipInterpolator(thrust_j, kt)(advance), PchipInterpolator(torque_j, kq)(advance)
    curves = OpenWater(advance, kt, kq / (scale if torque else 1))
    _check_torque(curves, path)
    account(table)
    return curves


def _curve(table: DataTable, column: int, path: str | Path) -> tuple[Array, Array]:
    places = table.find(*_ADVANCE, *_OWN_ADVANCE)
    own = max((place for place in places if place < column), default=places[0])
    advance, values = table.numbers(own, gaps=True), table.numbers(column, gaps=True)
    if table.names[column].upper() == "KT":
        check_one_curve(table, advance, values, "KT", floor=np.abs(np.nan_to_num(values)).max())
    points: dict[float, float] = {}
    for line, j, value in zip(table.lines, advance, values, strict=True):
        if np.isnan(value):
            continue
        if np.isnan(j):
            raise InputError(
                f"{path}, line {line}: {table.names[column]} has no J; give it, or remove the row"
            )
        if not (abs(j) < 20 and abs(value) < 50) or points.setdefault(j, value) != value:
            raise InputError(
                f"{path}, line {line}: {table.names[column]} {value:g} at J = {j:g}; give one plain "
                "coefficient for each J, of one propeller"
            )
    if len(points) < 2:
        raise InputError(f"{path}: {table.names[column]} has fewer than two values; give a curve")
    advance, values = np.array(sorted(points.items())).T
    return advance, values


def _check_torque(curves: OpenWater, path: str | Path) -> None:
    """KQ is 0.06 to 0.35 of KT under load, so a slip of a factor of ten shows."""
    index = int(np.argmax(curves.kt))
    advance, kt, kq = curves.advance_ratio[index], curves.kt[index], curves.kq[index]
    if not 0.045 * kt < kq < 0.5 * kt:
        remedy = "10KQ if it is ten times KQ" if kq > 0.1 * kt else "KQ if it is not ten times KQ"
        raise InputError(
            f"{path}: at J = {advance:g}, KQ would be {kq:g} against a KT of {kt:g}; head the column {remedy}"
        )
