"""Start a steady case from flows that have been solved: on its own cells, or on others."""

import shutil
from pathlib import Path

import numpy as np

from finwake.cases.mesh.cells import Cells
from finwake.cases.mesh.polymesh import POLYMESH
from finwake.cases.runner import times
from finwake.cases.steady import Flow, set_field, write_cold_fields
from finwake.cases.turbulence import CLOSURES, Model, equivalents
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices

_TURBULENT = ("k", "omega", "epsilon", "nuTilda", "gammaInt", "ReThetat")


def _values(path: Path) -> Array:
    from foamlib import FoamFieldFile

    return np.asarray(FoamFieldFile(path).internal_field)


def solution(case: Path) -> Path | None:
    """The folder of a case's last fields, if they are still there."""
    saved = times(case)
    return saved[-1] if saved and all((saved[-1] / name).is_file() for name in ("U", "p", "phi")) else None


def seed_fields(folder: Path, solved: Path, cells: Indices | None = None) -> None:
    """Give the cold fields in ``folder`` the flow in ``solved``, each cell that of its entry in ``cells``.

    The two may be under different models. A field that the other cannot supply stays as the inflow has it.
    """
    names = [name for name in ("U", "p", "nut", *_TURBULENT) if (solved / name).is_file()]
    for name, values in equivalents({name: _values(solved / name) for name in names}).items():
        if (folder / name).is_file() and values.size > 3:
            set_field(folder / name, values if cells is None else values[cells])


def warm_start(case: Path, solved: Path, model: Model = Model.SST) -> bool:
    """Start a case from the last fields of another on the same parent, if they are there and the model's."""
    saved, names = solution(solved), ("U", "p", "nut", "phi", *CLOSURES[model].fields)
    if not saved or not all((saved / name).is_file() for name in names):
        return False
    shutil.rmtree(case / "0", ignore_errors=True)
    (case / "0").mkdir()
    for name in names:
        shutil.copyfile(saved / name, case / "0" / name)
    return True


def switch_model(case: Path, solved: Path, flow: Flow) -> bool:
    """Start a case from the last fields of another on the same parent, but under another model."""
    if (saved := solution(solved)) is None:
        return False
    write_cold_fields(case, flow)
    seed_fields(case / "0", saved)
    for name in ("U", "p", "phi"):
        shutil.copyfile(saved / name, case / "0" / name)
    return True


def map_fields(case: Path, solved: Path) -> bool:
    """Give a case's cold fields the flow of a case on another mesh, from each cell's nearest."""
    from scipy.spatial import KDTree

    if (saved := solution(solved)) is None or not (solved / POLYMESH / "points").is_file():
        return False
    here, there = (Cells.read(folder / POLYMESH).centres for folder in (case, solved))
    (case / "0/phi").unlink(missing_ok=True)  # The solver would keep the fluxes of another start.
    seed_fields(case / "0", saved, KDTree(there).query(here)[1])
    return True
