"""A table's columns as the arrays of a fit."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from finwake.errors import InputError
from finwake.io.accounting import unused
from finwake.io.numerals import is_missing, is_number
from finwake.io.table import DataTable
from finwake.surrogate.kernel import Array
from finwake.surrogate.learning import spread

_LABELS = ("id", "index", "run", "case", "no", "no.", "number", "hull", "model", "design")
_LADDERS = (("coarse", "medium", "fine"), ("low", "medium", "high"), ("lf", "hf"), ("cheap", "expensive"))


@dataclass(frozen=True)
class Columns:
    """The names and units of a model's inputs and target."""

    inputs: list[str]
    units: list[str]
    target: str
    unit: str


@dataclass(frozen=True)
class Training:
    """The complete rows of a table. ``level_names`` run from the coarsest."""

    columns: Columns
    lines: np.ndarray
    inputs: Array
    targets: Array
    std: Array | None
    groups: np.ndarray | None
    levels: np.ndarray | None
    level_names: list[str]


@dataclass(frozen=True)
class Roles:
    """What the user said of each column. With no ``inputs``, every numeric one without a role is one."""

    target: str
    inputs: Sequence[str] = ()
    ignored: Sequence[str] = ()
    std: str | None = None
    group: str | None = None
    fidelity: str | None = None
    levels: Sequence[str] = ()


def training(table: DataTable, path: Path, roles: Roles) -> Training:
    """The data to fit, with a warning for each column or row that is left out."""
    special = [name for name in (roles.target, roles.std, roles.group, roles.fidelity) if name is not None]
    named = [table.column(name) for name in (*special, *roles.ignored, *roles.inputs)]
    if twice := [index for index in named if named.count(index) > 1]:
        raise InputError(f"{path}: column {table.names[twice[0]]!r} is named twice; give it one role")
    chosen = [table.column(name) for name in roles.inputs] or _numeric(table, path, named)
    kept = _complete(table, path, [*named[: len(special)], *chosen])
    if constant := [index for index in chosen if not spread(table.numbers(index, gaps=True)[kept])]:
        _warn(path, f"left out, as constant: {', '.join(table.names[index] for index in constant)}")
    if not (chosen := [index for index in chosen if index not in constant]):
        raise InputError(f"{path}: no input varies; give at least one column of numbers beside the target")
    names, units = ([each[index] for index in chosen] for each in (table.names, table.units))
    if len(set(names)) < len(names):
        raise InputError(f"{path}: two inputs share a name among {', '.join(names)}; rename one")
    levels, level_names = _levels(table, path, roles, kept) if roles.fidelity is not None else (None, [])
    table.read.update(named, constant)
    for note in unused(table):
        _warn(path, note)
    return Training(
        Columns(names, units, table.names[named[0]], table.units[named[0]]),
        np.array(table.lines)[kept],
        np.column_stack([table.numbers(index, gaps=True)[kept] for index in chosen]),
        table.numbers(named[0], gaps=True)[kept],
        None if roles.std is None else _std(table, path, named[1], named[0], kept),
        None if roles.group is None else np.array(table.text(roles.group))[kept],
        levels,
        level_names,
    )


def queries(table: DataTable, path: Path, columns: Columns, box: Array) -> Array:
    """The inputs to predict at, found by name, with a warning for any outside the (lower, upper) ``box``."""
    found = []
    for name, unit, (lower, upper) in zip(columns.inputs, columns.units, box, strict=True):
        if not table.find(name):
            raise InputError(f"{path}: no column for the input {name!r}; add it, or fit with --ignore for it")
        index = table.column(name)
        _check_unit(table, path, index, unit)
        found.append(values := table.numbers(index))
        if len(outside := np.flatnonzero((values < lower) | (values > upper))):
            where = f"{len(outside)} row(s), from {values[outside[0]]:g} on line {table.lines[outside[0]]}"
            _warn(path, f"{name} is outside the data's {lower:g} to {upper:g} in {where}: an extrapolation")
    return np.column_stack(found)


def _warn(path: Path, message: str) -> None:
    warnings.warn(f"{path}: {message}", stacklevel=3)


def _check_unit(table: DataTable, path: Path, index: int, unit: str) -> None:
    name, own, unit = table.names[index], table.units[index].strip("-"), unit.strip("-")
    if own and unit and own != unit:
        raise InputError(f"{path}: {name!r} is in {own!r}, but the model takes {unit!r}; convert it")
    if own != unit:
        _warn(path, f"{name!r} is taken to be in the model's unit ({unit or 'not stated'})")


def _numeric(table: DataTable, path: Path, taken: list[int]) -> list[int]:
    chosen = []
    for index, name in enumerate(table.names):
        if index in taken:
            continue
        if index in table.counters:
            _warn(path, f"{name!r} is left out, as it counts the rows; to keep it, name it in --input")
            continue
        given = [cell for cell in table.text(index) if not is_missing(cell)]
        if 2 * sum(map(is_number, given)) <= len(given):
            _warn(path, f"{name!r} is left out, as it is no column of numbers")
            continue
        if name.casefold() in _LABELS:
            _warn(path, f"{name!r} is taken as an input; if it is a label, name it in --group or --ignore")
        chosen.append(index)
    return chosen


def _complete(table: DataTable, path: Path, used: list[int]) -> np.ndarray:
    gaps = np.array([[is_missing(cell) for cell in table.text(index)] for index in used])
    kept = np.asarray(~gaps.any(axis=0))
    if not kept.all():
        where = ", ".join(table.names[index] for index, own in zip(used, gaps, strict=True) if own.any())
        _warn(
            path,
            f"{np.sum(~kept)} row(s) left out for gaps in {where}, from line {table.lines[kept.argmin()]}",
        )
    if kept.sum() < 3:
        raise InputError(f"{path}: only {kept.sum()} complete row(s); a fit needs at least 3")
    return kept


def _std(table: DataTable, path: Path, index: int, target: int, kept: np.ndarray) -> Array:
    _check_unit(table, path, index, table.units[target])
    std = table.numbers(index, gaps=True)[kept]
    if std.min() < 0:
        line = np.array(table.lines)[kept][std.argmin()]
        raise InputError(
            f"{path}, line {line}: {table.names[index]!r} is negative; give a standard deviation"
        )
    return std


def _levels(table: DataTable, path: Path, roles: Roles, kept: np.ndarray) -> tuple[np.ndarray, list[str]]:
    column = str(roles.fidelity)
    cells = [cell.casefold() for cell in np.array(table.text(column))[kept].tolist()]
    if not roles.levels and all(map(is_number, cells)):
        values, levels = np.unique(table.numbers(column, gaps=True)[kept], return_inverse=True)
        names = [f"{value:g}" for value in values]
    else:
        ladders = [[name.strip().casefold() for name in roles.levels]] if roles.levels else _LADDERS
        order = next((ladder for ladder in ladders if set(cells) <= set(ladder)), None)
        if order is None:
            found = ", ".join(sorted(set(cells))[:10])
            raise InputError(f"{path}: {column!r} holds {found}; list them all in --levels, coarsest first")
        if roles.levels and order[-1] not in cells:
            raise InputError(f"{path}: no row has the finest level, {order[-1]!r}; add some, or leave it out")
        names = [name for name in dict.fromkeys(order) if name in cells]
        levels = np.array([names.index(cell) for cell in cells])
    if len(names) > 6:
        raise InputError(f"{path}: {column!r} has {len(names)} levels; give at most 6, or make it an input")
    return levels, names
