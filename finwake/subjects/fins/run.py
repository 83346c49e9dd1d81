"""One CFD run of a design's fins, at one operating point and under one turbulence model."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from finwake.cases.fins import FINS, RUDDERS, FinSetup, Parent, fit
from finwake.cases.mesh.blade import RESOLVED_WALLS, WALLS
from finwake.cases.openfoam import find_openfoam
from finwake.cases.quality import Quality
from finwake.cases.runner import mean_force, mean_y_plus, run_case
from finwake.cases.settling import Stopping, Verdict
from finwake.cases.shear import read_walls
from finwake.cases.starts import map_fields, switch_model, warm_start
from finwake.cases.steady import Flow, write_cold_fields
from finwake.cases.turbulence import CLOSURES, Model
from finwake.errors import FinwakeError
from finwake.geometry import TwinRudders
from finwake.geometry.assembly import SIDES
from finwake.study.problem import Evaluation, Job
from finwake.subjects.fins.assumptions import at_end
from finwake.subjects.fins.bare import Shifts
from finwake.subjects.fins.cavitation import LOWEST
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.separation import separations

# What good fins gain, as a share of the propeller's thrust. Tolerances are fractions of this.
_TYPICAL_GAIN = 0.02
# The doubt in a learned bare drag that is worth a run, in tolerances.
_LEARNED_WELL = 3


def fin_setup(design: Design, level: str | None = None, model: str | None = None) -> FinSetup:
    """The solver, flow and stopping rule of a design, by default at its own level and first model."""
    stream, cfd, level, speed = design.slipstream, design.cfd, level or design.cfd.level, design.jet_speed
    turbulence = float(cfd.turbulence_intensity), float(cfd.turbulence_length), cfd.stress_limiter
    flow = Flow(stream.velocity, speed, stream.density, design.water.viscosity, *turbulence)
    ceiling = 10 * stream.density * speed**2 * design.assembly().rudder.area
    tolerance = cfd.tolerance * _TYPICAL_GAIN * stream.thrust
    stopping = Stopping.at(level, tolerance, ceiling, cfd.max_iterations, cfd.timeout)
    walls = RESOLVED_WALLS if cfd.walls_resolved else WALLS
    return FinSetup(
        find_openfoam(), flow.under(Model(model or cfd.models[0])), stream.diameter, level, stopping, walls
    )


@dataclass(frozen=True)
class FinRun:
    """A job whose case has its mesh. ``parent`` has the design's own inflow, whatever the job assumes."""

    design: Design
    job: Job
    setup: FinSetup
    assembly: TwinRudders
    parent: Parent
    quality: Quality

    @classmethod
    def of(cls, design: Design, job: Job) -> Self:
        """Deform a parent mesh to the job's design."""
        setup, assembly = fin_setup(design, job.level, job.model), design.assembly(job.values)
        parent, quality = fit(setup, job.shared, design.assembly(), assembly, job.folder)
        if job.assumed:
            setup = fin_setup(at_end(design, *job.assumed), job.level, job.model)
            setup.write_settings(job.folder)
        return cls(design, job, setup, assembly, parent, quality)

    def evaluation(self) -> Evaluation:
        """Solve the flow with the fins and without; a FinwakeError if either gives no drag."""
        case, bare = self.job.folder, self._bare()
        warm = self._start_warm()
        finned = self._solve(case) if warm else None
        if finned is None or finned.status == "diverged":
            self._usable(self.parent.bare(self.job.ranks), "the run of the bare rudders")
            replace(self.parent, setup=self.setup).start_from_bare(case)
            finned, warm = self._solve(case), False
        self._usable(finned, "the run")
        walls = read_walls(case, [*FINS, *RUDDERS])
        outputs = {
            "drag_N": finned.force,
            "bare_drag_N": bare.force,
            **{f"{side}_fin_thrust_N": -mean_force(case, f"fin_{side}", finned)[0] for side in SIDES},
            **separations(walls),
            LOWEST: self.setup.flow.density * min(walls[name].pressure.min() for name in FINS),
            "iterations": finned.iterations,
            "bare_iterations": bare.iterations,
            "settled": float(finned.status == "settled"),
            "warm_start": float(warm),
            "cells": self.quality.cells,
            "non_orthogonality_deg": self.quality.non_orthogonality,
            "layer_coverage": self.parent.layer_coverage,
            **{f"{part}_y_plus": mean_y_plus(case, part) for part in ("fin", "rudder")},
        }
        std = float(np.hypot(finned.std, bare.std))
        return Evaluation(bare.force - finned.force, outputs, std, self.parent.folder.name)

    def _solve(self, case: Path) -> Verdict:
        return run_case(case, self.setup.openfoam, self.job.ranks)

    def _start_warm(self) -> bool:
        """From the nearest run on the same parent, or else from the job's seed or a run on another."""
        case, flow, nearest = self.job.folder, self.setup.flow, self.job.nearest(self.design.variables)
        for run in (run for run in nearest if run.evaluation.group == self.parent.folder.name):
            if warm_start(case, run.folder, flow.model):
                return True
            # A model with no turbulent energy cannot start one that has.
            if "k" in CLOSURES[Model(run.model or flow.model)].fields and switch_model(
                case, run.folder, flow
            ):
                return True
        write_cold_fields(case, flow)
        return any(
            map_fields(case, other) for other in (self.job.seed, *(run.folder for run in nearest)) if other
        )

    def _bare(self) -> Verdict:
        """The bare rudders on this run's cells. A drag that was learned has no iterations."""
        job, parent, name = self.job, self.parent, "the run of the bare rudders"
        if job.seed and (job.assumed or not parent.is_of(self.assembly)):
            return self._usable(self._run_bare(), name)
        own = self._usable(parent.bare(job.ranks), name)
        shifts, model = Shifts(parent.folder / "shifts", self.design.variables), self.setup.flow.model
        if job.assumed:
            return self._usable(self._run_bare(), name)
        if parent.is_of(self.assembly):
            shifts.add(job.values, model, 0.0, own.std)
            return own
        learned = shifts.predicted(job.values) if job.exploring else None
        if learned and learned[1] < _LEARNED_WELL * self.setup.stopping.tolerance:
            return Verdict("settled", 0, own.force + learned[0], float(np.hypot(own.std, learned[1])))
        found = self._usable(self._run_bare(), name)
        shifts.add(job.values, model, found.force - own.force, found.std)
        return found

    def _run_bare(self) -> Verdict:
        """In the subfolder ``bare``, from the parent's own if that has been solved."""
        case, job, flow = self.job.folder / "bare", self.job, self.setup.flow
        replace(self.parent, setup=self.setup).deform(self.assembly, case, fins=False)
        if job.assumed or not warm_start(case, self.parent.bare_case, flow.model):
            write_cold_fields(case, flow)
            others = self.parent.bare_case, *sorted(job.shared.glob(f"*/{self.parent.bare_case.name}"))
            any(map_fields(case, other) for other in others)
        verdict = self._solve(case)
        if not self.design.search.keep_fields:
            for bulk in (case / "constant" / "polyMesh", *case.glob("[0-9]*")):
                shutil.rmtree(bulk)
        return verdict

    def _usable(self, verdict: Verdict, run: str) -> Verdict:
        """The verdict, if its force can be used."""
        if verdict.status == "diverged":
            raise FinwakeError(f"{run} diverged at iteration {verdict.iterations}")
        if verdict.status == "timed out":
            raise FinwakeError(f"{run} timed out after {verdict.iterations} iterations; raise cfd.timeout")
        if (
            verdict.status == "unsettled"
            and not verdict.std < 0.25 * _TYPICAL_GAIN * self.design.slipstream.thrust
        ):
            raise FinwakeError(
                f"{run} had not settled after {verdict.iterations} iterations: its drag still moved by "
                f"{2 * verdict.std:.3g} N; the flow may be stalled, or cfd.max_iterations too low"
            )
        return verdict
