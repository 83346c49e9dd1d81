"""Forces, moments and coefficients from any line of OpenFOAM."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from finwake.errors import InputError
from finwake.postproc.datafile import Array, DataFile, read_data, time_line
from finwake.postproc.timeseries import NUMBER, choose_series, find_series, history, merge_restarts

FORCES, MOMENTS = ("Fx", "Fy", "Fz"), ("Mx", "My", "Mz")
_PARTS = ("pressure", "viscous", "porous")
_PAIRED = re.compile(r"(force|moment)(?!s|Coeffs)|(?<=^local)(Force|Moment)")
_OTHER = {"force": "moment", "moment": "force", "Force": "Moment", "Moment": "Force"}
_NESTED = re.compile(r"\S+\s+(\([^()]*\)\s*)?\(\s*\(")
_MOST_ROWS_BEHIND = 2


def read_forces(
    path: Path | str, name: str | None = None, *, density: float | None = None, half_model: str | None = None
) -> pd.DataFrame:
    """Read a history of forces and moments, or of coefficients, with restarts and reruns merged.

    Parameters
    ----------
    path
        A case, a function object's folder, or one file.
    name
        The function object. By default the only one that wrote forces, or else the one called ``forces``,
        or else the only one that wrote coefficients.
    density
        Multiplies forces and moments, for a case that ran with ``rhoInf 1``.
    half_model
        ``"x"``, ``"y"`` or ``"z"``: the normal of the symmetry plane. Gives the load on the whole body, in
        which three components double and three cancel. Moments are then about the point of that plane
        nearest the centre of rotation.

    Returns
    -------
    pandas.DataFrame
        Indexed by time. The totals are ``Fx`` to ``Mz`` and their parts ``Fx_pressure`` and so on;
        coefficients keep the file's names. ``attrs`` holds ``name``, ``files`` and the header's ``settings``.
    """
    if density is not None and not 0 < density < np.inf:
        raise InputError(f"the density is {density:g}; give a positive number in kg/m3")
    if half_model not in (None, "x", "y", "z"):
        raise InputError(f"the symmetry plane's normal is {half_model!r}; give x, y or z")
    name, files = _choose(path, name)
    table = merge_restarts([_read_run(file) for file in files])
    if table.columns.empty:
        raise InputError(f"{path}: the runs of {name} share no column; read them one file at a time")
    table.attrs["name"] = name
    return _scaled(table, path, density, half_model) if density or half_model else table


def forces_so_far(path: Path) -> Array:
    """The total force by (row, xyz) in one ``force.dat`` or ``forces.dat`` that a solver is writing.

    Made for polling: a missing file gives no rows, a half-written line no warning, and nothing is merged.
    """
    data = read_data(path, growing=True) if path.is_file() else None
    if data is None or not data.columns.size:
        return np.empty((0, 3))
    columns = _nested(data) if _NESTED.match(data.first_row) else _vectors(data, "F")
    return np.column_stack([columns[label] for label in FORCES])


def _choose(path: Path | str, name: str | None) -> tuple[str, list[Path]]:
    loads = find_series(path, "forces?|rigidBodyForces")
    found = find_series(path, "coefficient|forceCoeffs") | loads
    if name is None and len(found) > 1 and (len(loads) == 1 or "forces" in loads):
        name = "forces" if "forces" in loads else next(iter(loads))
        others = ", ".join(other for other in found if other != name)
        warnings.warn(f"reading {name}; {path} also holds {others}", stacklevel=3)
    return choose_series(found, name, path, "forces or coefficients")


def _read_run(path: Path) -> pd.DataFrame:
    data = read_data(path)
    if not data.columns.size:
        return history(np.empty(0), {}, path)
    if _NESTED.match(data.first_row):
        table = _nested(data)
    elif data.names and all(re.fullmatch(r"C[dlsm][\w()]*", name) for name in data.names):
        table = history(data.columns[0], _by_name(data, data.names), path)
    else:
        table = _paired(data)
    table.attrs["settings"] = _settings(data)
    return table


def _settings(data: DataFile) -> dict[str, tuple[float, ...]]:
    """Header lines such as ``CofR : (0 0 0)``."""
    pairs = (line.partition(":") for line in data.comments)
    found = {name.strip(): tuple(map(float, re.findall(NUMBER, text))) for name, _, text in pairs}
    return {name: numbers for name, numbers in found.items() if numbers}


def _by_name(data: DataFile, names: list[str]) -> dict[str, Array]:
    values = data.columns[1:]
    if names == 2 * names[: len(values)]:  # OpenFOAM 3.0 and 4.0 print the names twice.
        names = names[: len(values)]
    if len(names) != len(values) or len(set(names)) != len(names):
        raise InputError(
            f"{data.path}: the header's names ({' '.join(names[:20])}) do not match the {len(values)} "
            "numbers after each time; restore the header that the solver wrote"
        )
    return dict(zip(names, values, strict=True))


def _nested(data: DataFile) -> pd.DataFrame:
    """``forces.dat``: bracketed groups of force, moment and perhaps both again in a local frame."""
    columns, header = data.columns, time_line(data.comments)
    if "," in data.first_row:
        columns = _global_rows(data, "local" in header.lower())
    moving = bool(re.match(r"\S+\s+\([^(]*\)", data.first_row))
    groups = re.findall(r"\((?:[\s,]*\([^()]*\))+\s*\)", data.first_row)
    sizes = {group.count("(") - 1 for group in groups}
    parts = sizes.pop() if len(sizes) == 1 else 0
    values = columns[4 if moving else 1 :]
    if len(groups) not in (2, 4) or parts not in (2, 3) or len(values) != 3 * parts * len(groups):
        raise InputError(
            f"{data.path}: the first row is not groups of pressure, viscous and porous vectors; "
            "give a file that the forces function object wrote"
        )
    totals: dict[str, Array] = {}
    shares: dict[str, Array] = {}
    labels = [*FORCES, *MOMENTS, *(f"{label}_local" for label in FORCES + MOMENTS)]
    for group, vectors in enumerate(values.reshape(len(groups), parts, 3, -1)):
        for axis, label in enumerate(labels[3 * group : 3 * group + 3]):
            with np.errstate(invalid="ignore", over="ignore"):
                totals[label] = vectors[:, axis].sum(axis=0)
            shares |= {f"{label}_{_PARTS[part]}": vectors[part, axis] for part in range(parts)}
    centre = {f"CofR_{axis}": columns[i] for i, axis in enumerate("xyz", 1)} if moving else {}
    return history(columns[0], totals | shares | centre, data.path)


def _global_rows(data: DataFile, declared: bool) -> Array:
    """OpenFOAM 2.2 follows each row with one in the local frame, at the same time."""
    time = data.columns[0]
    paired = len(time) > 1 and np.array_equal(time[:-1:2], time[1::2])
    if declared and len(time) > 1 and not paired:
        raise InputError(
            f"{data.path}: the header announces local-frame rows, but the times do not come in pairs; "
            "restore the file that the solver wrote"
        )
    return data.columns[:, ::2] if paired else data.columns


def _paired(data: DataFile) -> pd.DataFrame:
    """``force.dat`` with the ``moment.dat`` beside it, or the other way round."""
    letter = _letter(data)
    time, columns = data.columns[0], _vectors(data, letter)
    partner = data.path.with_name(_PAIRED.sub(lambda word: _OTHER[word[0]], data.path.name, count=1))
    if partner != data.path and partner.is_file():
        other = read_data(partner)
        count = min(len(time), other.columns.shape[1])
        behind = len(time) - count
        if count and behind <= _MOST_ROWS_BEHIND and np.array_equal(time[:count], other.columns[0, :count]):
            if behind:
                warnings.warn(f"{partner} ends at time {time[count - 1]:g}, so later rows wait", stacklevel=2)
            columns |= _vectors(other, "M" if letter == "F" else "F")
            time, columns = time[:count], {label: values[:count] for label, values in columns.items()}
        else:
            warnings.warn(f"{partner} has other times than {data.path.name} and is left out", stacklevel=2)
    order = sorted(columns, key=lambda label: (len(label) > 2, label[0]))
    return history(time, {label: columns[label] for label in order}, data.path)


def _letter(data: DataFile) -> str:
    for text in (*data.comments[:1], data.path.name):
        if word := re.search("force|moment", text, re.IGNORECASE):
            return word[0][0].upper()
    raise InputError(
        f"{data.path}: neither its header nor its name says that it holds forces, moments or coefficients; "
        "give a file such as force.dat, forces.dat or coefficient.dat"
    )


def _vectors(data: DataFile, letter: str) -> dict[str, Array]:
    names = re.findall(r"[^\s()]+", time_line(data.comments)) or _unlabelled(data)
    columns = {}
    for name, values in _by_name(data, names).items():
        if match := re.fullmatch(r"(total|pressure|viscous|porous)_([xyz])", name):
            columns[letter + match[2] + ("" if match[1] == "total" else f"_{match[1]}")] = values
    if not all(letter + axis in columns for axis in "xyz"):
        raise InputError(
            f"{data.path}: the header names no total_x, total_y and total_z; "
            "give a file that the forces or forceCoeffs function object wrote"
        )
    return columns


def _unlabelled(data: DataFile) -> list[str]:
    """Without a header, only a first vector that is the sum of the others shows the layout."""
    values = data.columns[1:, :100]
    if len(values) in (9, 12):
        vectors = values.reshape(-1, 3, values.shape[1])
        with np.errstate(invalid="ignore", over="ignore"):
            apart = np.abs(vectors[0] - vectors[1:].sum(axis=0)) > 1e-3 * np.abs(vectors).max(axis=0)
        if not apart.any():
            return [f"{part}_{axis}" for part in ("total", *_PARTS)[: len(vectors)] for axis in "xyz"]
    raise InputError(f"{data.path} has no header, and its columns cannot be told apart; restore the header")


def _scaled(table: pd.DataFrame, path: Path | str, density: float | None, normal: str | None) -> pd.DataFrame:
    loads = [label for label in table.columns if label[:2] in FORCES + MOMENTS]
    if not loads:
        raise InputError(
            f"{path} holds coefficients, which rhoInf and Aref have scaled already; "
            "leave out the density and the half model, or read the forces"
        )
    for label in loads:
        if normal and "_local" in label:
            del table[label]  # The symmetry plane is not known in the local frame.
            continue
        cancels = (label[1] == normal) == (label[0] == "F")
        mirror = 1 if normal is None else 0 if cancels else 2
        table[label] = table[label] * (mirror * (density or 1)) + 0.0  # Adding zero turns -0 into 0.
    return table
