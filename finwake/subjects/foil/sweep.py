"""One rudder or fin in uniform flow, over a sweep of angles."""

import math
import shutil
import warnings
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from finwake.cases.foil import REVISION, FoilSetup
from finwake.cases.openfoam import find_openfoam
from finwake.cases.runner import mean_force, mean_y_plus, run_case
from finwake.cases.settling import Stopping
from finwake.cases.steady import Flow
from finwake.cases.turbulence import Model
from finwake.description.shapes import named_section
from finwake.description.slips import slips
from finwake.description.source import read_source
from finwake.description.tables.search import CfdTable
from finwake.description.tables.sections import NamedSection
from finwake.description.tables.ship import WaterTable
from finwake.description.values import Size, Speed, within
from finwake.errors import FinwakeError, KeyFault, RangeWarning
from finwake.geometry import Fin
from finwake.geometry.section import Array
from finwake.io.toml import Table
from finwake.study.problem import Evaluation, Job, Objective
from finwake.study.progress import Say
from finwake.study.store import digest
from finwake.study.verify import evaluate_all

# The tolerance is a fraction of the drag at this coefficient.
_TYPICAL_DRAG = 0.02


class FoilTable(Table):
    """A straight-tapered foil with a square tip. The sweep is the leading edge's."""

    section: NamedSection
    span: Size
    root_chord: Size
    tip_chord: Size
    sweep: Annotated[float, within("angle", -30, 50)] = 0.0
    root: Literal["wall", "free"]


class StreamTable(Table):
    """The oncoming flow. The boundary layer is the wall's, at the root."""

    speed: Speed
    angles: Annotated[list[Annotated[float, within("angle", -25, 25)]], Field(min_length=1)]
    boundary_layer: Size | None = None


class FoilFile(Table):
    """A whole design file of one foil."""

    format: int
    foil: FoilTable
    stream: StreamTable
    water: WaterTable = WaterTable()
    cfd: CfdTable = CfdTable()


@dataclass(frozen=True)
class FoilSweep:
    """A foil's lift coefficient as a function of its angle, and its drag coefficient beside it."""

    file: FoilFile
    fin: Fin

    objective = Objective("lift coefficient")

    @cached_property
    def _force_scale(self) -> float:
        return 0.5 * self.file.water.density * self.file.stream.speed**2 * self.fin.nominal_area

    def _velocity(self, y: Array, z: Array) -> Array:
        stream = self.file.stream
        share = np.clip(z / stream.boundary_layer, 0, 1) ** (1 / 7) if stream.boundary_layer else 1 + 0 * z
        return np.outer(share, [stream.speed, 0, 0])

    def evaluate(self, job: Job) -> Evaluation:
        """Run one angle."""
        cfd, water, level = self.file.cfd, self.file.water, job.level or self.file.cfd.level
        length = cfd.turbulence_length or 0.005 * self.fin.chord(self.fin.span / 2)
        turbulence = cfd.turbulence_intensity, length, cfd.stress_limiter
        flow = Flow(self._velocity, self.file.stream.speed, water.density, water.viscosity, *turbulence)
        flow = flow.under(cfd.models[0])
        scale, openfoam = self._force_scale, find_openfoam()
        rule = Stopping.at(
            level, cfd.tolerance * _TYPICAL_DRAG * scale, 20 * scale, cfd.max_iterations, cfd.timeout
        )
        setup = FoilSetup(openfoam, self.fin, self.file.foil.root == "wall", flow, level, rule)
        shutil.rmtree(job.folder, ignore_errors=True)
        setup.write(job.folder, job.values["angle"])
        verdict = run_case(job.folder, openfoam)
        if verdict.failed:
            raise FinwakeError(f"the run {verdict.status} after {verdict.iterations} iterations")
        axial, normal, _ = mean_force(job.folder, "forces", verdict) / scale
        cos, sin = math.cos(math.radians(job.values["angle"])), math.sin(math.radians(job.values["angle"]))
        outputs = {
            "CD": axial * cos + normal * sin,
            "iterations": verdict.iterations,
            "settled": float(verdict.status == "settled"),
            "cells": setup.mesh[0].cells,
            "y_plus": mean_y_plus(job.folder, "foil"),
        }
        return Evaluation(normal * cos - axial * sin, outputs)

    def run(self, folder: Path, jobs: int, say: Say, level: str | None = None) -> pd.DataFrame:
        """A row for each model and angle. Results in ``folder`` from the same settings are used again."""
        file = self.file
        sweeps = (
            replace(self, file=file.changed(cfd=file.cfd.changed(models=(one,)))) for one in file.cfd.models
        )
        return pd.concat([sweep._run(folder, jobs, say, level) for sweep in sweeps], ignore_index=True)

    def _run(self, folder: Path, jobs: int, say: Say, level: str | None) -> pd.DataFrame:
        settings = self.file.model_dump(include={"foil": True, "stream": {"speed", "boundary_layer"}})
        settings |= {
            "format": 1,
            "water": asdict(self.file.water.properties),
            "cfd": self.file.cfd.stream_settings,
        }
        shared = folder.resolve() / digest(
            settings | {"cases": REVISION, "section": self.fin.section.outline.tolist()}
        )
        angles, level = self.file.stream.angles, level or self.file.cfd.level
        runs = evaluate_all(self, [({"angle": angle}, level) for angle in angles], shared, jobs, say)
        rows = [
            {"angle": angle, "CL": run.objective, **run.outputs, "cause": run.cause}
            for angle, run in zip(angles, runs, strict=True)
        ]
        columns = ["angle", "CL", "CD", "settled", "iterations", "cells", "y_plus", "cause"]
        return pd.DataFrame(rows, columns=columns).assign(model=str(self.file.cfd.models[0]))


def load_foil(path: Path) -> FoilSweep:
    """Read and check the design file of one foil. Its stream is quiet unless the file says otherwise."""
    source = read_source(path)
    source.require("foil", "foil-test")
    file = source.tables(FoilFile)
    foil = file.foil
    with source.faults():
        if file.stream.boundary_layer and foil.root == "free":
            raise KeyFault("stream.boundary_layer", 'needs a wall; remove it, or write root = "wall"')
        if file.cfd.walls_resolved:
            key = "cfd.resolve_walls" if file.cfd.resolve_walls else "cfd.models"
            raise KeyFault(
                key, "a foil's mesh has wall functions; resolved walls and transition are for fins"
            )
        section = named_section("foil.section", foil.section, path.parent)
    for caution in slips(source):
        warnings.warn(caution, RangeWarning, stacklevel=2)
    # A foil on its own has no rudder to be set back from, so any setback will do.
    fin = Fin(section, foil.span, foil.root_chord, foil.tip_chord / foil.root_chord, foil.sweep, 1)
    return FoilSweep(
        file.changed(cfd=file.cfd.with_models((Model.SST,)).with_defaults(turbulence_intensity=0.01)), fin
    )
