"""Hull derivatives and pod coefficients from test tables, by least squares, with standard errors.

The errors are those of independent scatter of one size in each force. They say nothing of a bias in the test.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Literal

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import least_squares

from finwake.errors import InputError
from finwake.io.accounting import check_one_curve, unused
from finwake.io.table import Array, DataTable, read_table
from finwake.ship.manoeuvring.hull import DriftDerivatives, SwayDerivatives

Convention = Literal["sway", "drift"]
#: The terms of each convention, in the order in which they are fitted.
TERMS = {
    convention: tuple(field.name for field in fields(derivatives) if field.name != "starred")
    for convention, derivatives in (("sway", SwayDerivatives), ("drift", DriftDerivatives))
}
# A term is refused when the others reproduce its column to within this share, about a table's precision.
_LEAST_OWN_PART = 2e-3
_SCATTER = 0.1
_SPARE_ROWS = 2


@dataclass(frozen=True)
class Fit:
    """Coefficients by name.

    Attributes
    ----------
    errors
        Their standard errors.
    scatter
        The standard deviation of the residuals, by column.
    correlation
        Between the coefficients' errors, in the order of ``values``.
    notes
        What was guessed or left out in reading the table.
    """

    values: dict[str, float]
    errors: dict[str, float]
    scatter: dict[str, float]
    correlation: tuple[tuple[float, ...], ...]
    rows: int
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Part:
    """The fit to one column."""

    names: Sequence[str]
    values: Array
    covariance: Array
    scatter: float


def fit_hull(path: Path | str, convention: Convention = "sway", terms: Sequence[str] | None = None) -> Fit:
    """Fit hull derivatives to a captive test: oblique towing, circular motion, or both.

    Parameters
    ----------
    path
        A table with ``beta`` (the drift angle at midship) or ``v`` (v/U), ``r`` (rL/U), and any of ``X``,
        ``Y`` and ``N``, on rho L d U^2 / 2 and, for the moment about midship, on L times that.
    convention
        The polynomials of `SwayDerivatives` or of `DriftDerivatives`. Any centrifugal force that is in the
        table stays in the terms.
    terms
        Such as ``["y_v", "y_r"]``; by default all those of the forces in the table. The rest are zero.

    Raises
    ------
    InputError
        For a term that the table cannot tell from the others.
    """
    table, known = _amidships(read_table(path)), TERMS[convention]
    if unknown := [term for term in terms or () if term not in known]:
        raise InputError(f"{unknown[0]!r} is no {convention} term; choose from {', '.join(known)}")
    drift, turn = _motions(table, path)
    side = drift if convention == "drift" else -np.sin(drift)
    forces = [force for force in "XYN" if table.find(*_primed(force))]
    wanted = [term for term in known if (term in terms if terms else _force(term) in forces)]
    if not wanted:
        raise InputError(f"{path}: no column X, Y or N among {', '.join(table.names)}; name one so")
    parts = {}
    for force in dict.fromkeys(map(_force, wanted)):
        measured = table.numbers(table.column(*_primed(force)), "ratio")
        if np.abs(measured).max() > 5:
            raise InputError(f"{path}: {force} reaches {np.abs(measured).max():g}; make it non-dimensional")
        names = [term for term in wanted if _force(term) == force]
        surge = -(np.cos(drift) ** 2) if convention == "drift" else -np.ones_like(drift)
        columns = [
            surge
            if name == "resistance"
            else side ** (len(name) - 2 - name.count("r")) * turn ** name.count("r")
            for name in names
        ]
        parts[force] = _linear(path, names, np.column_stack(columns), measured)
        check_one_curve(table, drift, measured, force, _SCATTER, np.abs(measured).max() / 2, turn)
    return _joined(parts, table)


def fit_pod(path: Path | str) -> Fit:
    """Fit Kx = a0 + a1 Jx + a2 Jx^2 and Ky = b1 Jy to the open-water test of one pod.

    Jx and Jy are J cos(Cd angle) and J sin(Cd angle) (Yasukawa and others 2008, equations 3 and 4). The table
    has ``J`` and ``Kx``; with ``angle`` it also gives Cd, from Kx, and with ``Ky`` also b1.
    """
    table = read_table(path)
    advance, thrust = table.numbers("J", "ratio"), table.numbers(table.column("Kx", "KT"), "ratio")
    steered = table.find("angle", "delta", "δ")
    angle = np.radians(table.numbers(steered[0], "angle")) if steered else np.zeros_like(advance)
    straight = _linear(path, ("a0", "a1", "a2"), np.vander(advance * np.cos(angle), 3, True), thrust)
    if not angle.any():
        if table.find("Ky"):
            raise InputError(f"{path}: cannot determine b1 with the pod straight; add angles, or remove Ky")
        return _joined({"Kx": straight}, table)
    part = _steered_thrust(path, advance, angle, thrust, straight.values)
    if not table.find("Ky"):
        return _joined({"Kx": part}, table)
    across, turning = advance * np.sin(part.values[3] * angle), advance * np.cos(part.values[3] * angle)
    side = _linear(path, ("b1",), across[:, None], table.numbers("Ky", "ratio"))
    # b1 is fitted with Cd held, so it inherits Cd's error.
    carried = np.eye(5)
    carried[4, 3] = -side.values[0] * (across @ (turning * angle)) / (across @ across)
    return _joined({"Kx": part, "Ky": side}, table, carried)


def fit_pod_interaction(path: Path | str) -> Fit:
    """Fit Y = (1 + aY) YT and N = (1 + aN) NT (Yasukawa and others 2008, equation 11).

    The table has the side force and moment on the whole ship, ``Y`` and ``N``, and those of the pods alone,
    ``YT`` and ``NT``, in like units, from runs straight ahead with the pods steered.
    """
    table, parts = read_table(path), {}
    for force in "YN":
        whole, own = (table.numbers(table.column(*_primed(name))) for name in (force, force + "T"))
        parts[force] = _linear(path, ("a" + force,), own[:, None], whole - own)
    return _joined(parts, table)


def _amidships(table: DataTable) -> DataTable:
    """Without the runs at helm, whose forces are not the hull's alone."""
    named = [
        i
        for i, name in enumerate(table.names)
        if re.search(r"(?i)^(rudder|helm|delta|δ)[\W_]*(angle|r)?$", name)
    ]
    if not named or not (steered := table.numbers(named[0]) != 0).any():
        return table
    name = table.names[named[0]]
    if steered.all():
        raise InputError(
            f"{table.path}: {name!r} is 0 in no run; the hull's derivatives need runs with no helm"
        )
    note = f"{steered.sum()} runs whose {name!r} is not 0 are left out, as the rudder's force is in them"
    return replace(table.where(~steered), notes=(*table.notes, note))


def _force(term: str) -> str:
    return "X" if term == "resistance" else term[0].upper()


def _primed(name: str) -> tuple[str, ...]:
    return name, name + "'", name + "\N{PRIME}"


def _motions(table: DataTable, path: Path | str) -> tuple[Array, Array]:
    """The drift angle in radians, and r'."""
    if angles := table.find("beta", "β", "drift", "drift angle"):
        drift = np.radians(table.numbers(angles[0], "angle"))
        if 0 < np.abs(drift).max() < np.radians(1):
            raise InputError(f'{path}: every drift angle is under a degree; head the column "beta (rad)"')
    elif table.find(*_primed("v")):
        sway = table.numbers(table.column(*_primed("v")), "ratio")
        if np.abs(sway).max() > 1:
            raise InputError(f"{path}: v reaches {np.abs(sway).max():g}; give it as a share of the speed")
        drift = -np.arcsin(sway)
    else:
        raise InputError(f"{path}: no column beta or v among {', '.join(table.names)}; name one so")
    if not table.find(*_primed("r")):
        return drift, np.zeros_like(drift)
    return drift, table.numbers(table.column(*_primed("r")), "ratio")


def _linear(path: Path | str, names: Sequence[str], columns: Array, measured: Array) -> _Part:
    _require_determined(path, names, columns)
    values = np.linalg.lstsq(columns, measured, rcond=None)[0].astype(float)
    return _with_errors(names, values, columns, measured - columns @ values)


def _steered_thrust(path: Path | str, advance: Array, angle: Array, thrust: Array, start: Array) -> _Part:
    def residual(values: Array) -> Array:
        return np.vander(advance * np.cos(values[3] * angle), 3, True) @ values[:3] - thrust

    names = ("a0", "a1", "a2", "Cd")
    found = least_squares(residual, [*start, 1.0], jac="3-point")
    _require_determined(path, names, found.jac)
    if not found.success or not 0.3 < found.x[3] < 3:
        raise InputError(f"{path}: Kx does not follow J cos(Cd angle); check the angles and their unit")
    return _with_errors(names, found.x, found.jac, found.fun)


def _require_determined(path: Path | str, names: Sequence[str], columns: Array) -> None:
    if len(columns) < len(names) + _SPARE_ROWS:
        raise InputError(
            f"{path}: {len(columns)} rows cannot determine {', '.join(names)} and their errors; give at "
            f"least {len(names) + _SPARE_ROWS}, or fit fewer terms"
        )
    kept, refused = np.empty((len(columns), 0)), []
    for name, column in zip(names, columns.T, strict=True):
        own = column - kept @ (kept.T @ column)
        if np.linalg.norm(own) <= _LEAST_OWN_PART * np.linalg.norm(column):
            refused.append(name)
        else:
            kept = np.column_stack([kept, own / np.linalg.norm(own)])
    if refused:
        raise InputError(
            f"{path}: the table cannot determine {', '.join(refused)} apart from the other terms; add runs "
            "at other conditions, or fit fewer terms"
        )


def _with_errors(names: Sequence[str], values: Array, columns: Array, residual: Array) -> _Part:
    variance = float(residual @ residual) / (len(residual) - len(names))
    inverse = np.linalg.pinv(columns)
    return _Part(names, values, variance * inverse @ inverse.T, variance**0.5)


def _joined(parts: Mapping[str, _Part], table: DataTable, carried: Array | None = None) -> Fit:
    names = [name for part in parts.values() for name in part.names]
    covariance = block_diag(*(part.covariance for part in parts.values()))
    if carried is not None:
        covariance = carried @ covariance @ carried.T
    errors = np.sqrt(np.diag(covariance))
    correlation = covariance / np.maximum(np.outer(errors, errors), 1e-300)
    return Fit(
        dict(zip(names, np.concatenate([part.values for part in parts.values()]).tolist(), strict=True)),
        dict(zip(names, errors.tolist(), strict=True)),
        {column: part.scatter for column, part in parts.items()},
        tuple(map(tuple, correlation.tolist())),
        len(table.lines),
        (*table.notes, *unused(table)),
    )
