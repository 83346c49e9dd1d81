"""The density, speed and undisturbed pressure to which a case's pressures are referred."""

import re
import warnings
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np

from finwake.errors import InputError
from finwake.postproc import fields, settings
from finwake.postproc.dictionary import text_of
from finwake.postproc.layout import Case

_KINEMATIC = {"0 2 -2": True, "m^2 s^-2": True, "m^2/s^2": True, "kinematicPressure": True}
_KINEMATIC |= {"1 -1 -2": False, "kg m^-1 s^-2": False, "Pa": False, "pressure": False}


class Source(StrEnum):
    """Where a value came from, if not from the case."""

    GIVEN = "given"
    ASSUMED = "assumed"
    UNKNOWN = "unknown"


def inflow_speed(case: Case, time: float) -> settings.Stated | None:
    """The one speed at which a uniform stream comes in, if there is such."""
    found = {}
    with suppress(InputError):
        for name, mesh in next(fields.snapshots(case, [time], ["U"]))[1].items():
            velocity, corners = mesh.cell_data["U"], np.array(mesh.points)[fields.fan(mesh)[0]]
            speed, facing = float(np.linalg.norm(velocity[0])), fields.area_vectors(corners)
            inward = -facing.sum(axis=0) @ velocity[0] > 0.1 * speed * np.linalg.norm(facing, axis=1).sum()
            if (
                case.patch_types[name] == "patch"
                and inward
                and np.ptp(velocity, axis=0).max() <= 1e-5 * speed
            ):
                found[float(f"{speed:.6g}")] = f"the inflow on {name}"
    return found.popitem() if len(found) == 1 else None


def ambient(case: Case, patches: dict[str, Any], field: str, phase: str | None) -> tuple[float, str]:
    """The undisturbed pressure, from the patches' values."""
    if phase:
        air = np.concatenate([m.cell_data[field][m.cell_data[phase] < 0.01] for m in patches.values()])
        if len(air) and np.median(air) > 2e4:
            return float(np.median(air)), "median in the air, as the pressure is absolute"
        return 0.0, "the atmosphere"
    opened = {name: m.cell_data[field] for name, m in patches.items() if case.patch_types[name] == "patch"}
    fixed = {float(p[0]): name for name, p in opened.items() if len(p) > 1 and np.ptp(p) == 0}
    if len(fixed) == 1:
        return next((value, f"uniform on {name}") for value, name in fixed.items())
    return 0.0, Source.ASSUMED


def is_kinematic(file: Path) -> bool:
    """Whether a field's file holds pressure divided by density."""
    found = re.search(r"\bdimensions\s*\[([^\]]*)\]", text_of(file, 20_000))
    words = found[1].split() if found else []
    name = " ".join(words[:3] if set(words[3:]) == {"0"} else words)
    if name not in _KINEMATIC:
        raise InputError(
            f"{file}: the dimensions [{' '.join(words)}] are neither those of pressure nor of pressure "
            "divided by density; choose a pressure field"
        )
    return _KINEMATIC[name]


def stated_speed(case: Case, inflow: settings.Stated | None) -> tuple[float | None, str]:
    """The function objects' reference speed, unless the ``inflow`` says otherwise."""
    stated = settings.of_function_objects(case.folder, "magUInf")
    if inflow and not stated:
        warnings.warn(
            f"the speed is taken as {inflow[0]:g} m/s, {inflow[1]}; give --speed if not", stacklevel=3
        )
    elif inflow and stated and abs(stated[0] / inflow[0] - 1) > 0.02:
        warnings.warn(
            f"the speed is taken as {inflow[0]:g} m/s, {inflow[1]}, though {stated[1]} is {stated[0]:g}; "
            "give "
            "--speed if that is meant",
            stacklevel=3,
        )
        return inflow
    return stated or inflow or (None, Source.UNKNOWN)


def stated_density(case: Case, two_phases: bool) -> tuple[float | None, str]:
    """A rhoInf of 1 is commonly a mere placeholder."""
    found = (
        settings.liquid_density(case.folder)
        if two_phases
        else settings.of_function_objects(case.folder, "rhoInf")
    )
    return found if found and (two_phases or found[0] != 1) else (None, Source.UNKNOWN)
