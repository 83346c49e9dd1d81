"""The few settings of a case that give its fields their meaning."""

from pathlib import Path

import numpy as np

from finwake.postproc.datafile import Array
from finwake.postproc.dictionary import Entries, is_off, nested, numbers, read_dictionary

Stated = tuple[float, str]
_PROPERTIES = ("transportProperties", "phaseProperties", "physicalProperties", "thermophysicalProperties")


def _constant(case: Path, name: str) -> Entries:
    return read_dictionary(case / "constant" / name, case)


def gravity(case: Path) -> Array | None:
    """The vector in ``constant/g``, unless it is absent or zero."""
    vector = np.array(numbers(_constant(case, "g").get("value")))
    return vector if len(vector) == 3 and vector.any() else None


def reference_height(case: Path) -> float | None:
    """The value in ``constant/hRef``."""
    return next(iter(numbers(_constant(case, "hRef").get("value"))), None)


def of_function_objects(case: Path, keyword: str) -> Stated | None:
    """A keyword's value, if the function objects that are switched on agree on one."""
    found: dict[float, str] = {}
    control = read_dictionary(case / "system/controlDict", case).get("functions")
    for functions in (control, read_dictionary(case / "system/functions", case)):
        for name, own in functions.items() if isinstance(functions, dict) else ():
            if isinstance(own, dict) and not is_off(own):
                stated = (numbers(part[keyword]) for part in nested(own) if keyword in part)
                found |= {(value or [np.nan])[0]: name for value in stated}
    if len(found) != 1 or not (value := next(iter(found))) > 0:
        return None
    return value, f"{keyword} of the function object {found[value]}"


def liquid_density(case: Path) -> Stated | None:
    """That of the heavier of the two phases that the solver uses."""
    files = {name: _constant(case, name) for name in _PROPERTIES}
    listed: list[str] = next(
        (own["phases"] for own in files.values() if isinstance(own.get("phases"), list)), []
    )
    phases = [word for word in listed if word not in ("(", ")")]
    inline = files["transportProperties"]
    apart = [file.suffix[1:] for file in sorted(case.glob("constant/physicalProperties.*"))]
    found = []
    for phase in phases or apart or [name for name, own in inline.items() if "rho" in own]:
        name = f"physicalProperties.{phase}" if phase in apart else "transportProperties"
        own = _constant(case, name) if phase in apart else inline.get(phase)
        stated = (
            [numbers(part["rho"]) for part in nested(own) if "rho" in part] if isinstance(own, dict) else []
        )
        if not stated or not stated[0]:
            return None
        found.append((stated[0][0], f"the heavier phase in constant/{name}"))
    return max(found) if len(found) == 2 else None


def cavitates(case: Path) -> bool:
    """Whether the second phase is the liquid's vapour, so that pressures are absolute and there is no air."""
    files = [
        _constant(case, name) for name in (*_PROPERTIES, "phaseChangeProperties", "thermodynamicProperties")
    ]
    parts = [part for own in (*files, _constant(case, "fvModels")) for part in nested(own)]
    if any("air" in part.get("phases", ()) for part in parts):
        return False
    return any("pSat" in part for part in parts)
