"""One CFD run of a design's fins, at one operating point and under one turbulence model."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, Self

import numpy as np

from finwake.cases.fins import FINS, RUDDERS, FinSetup, Parent, drop_bulk, fit
from finwake.cases.mesh.blade import RESOLVED_WALLS, SINGLE_WALLS, WALLS
from finwake.cases.openfoam import find_openfoam
from finwake.cases.quality import Quality
from finwake.cases.runner import mean_force, mean_loads, mean_y_plus, run_case
from finwake.cases.settling import Stopping, Verdict
from finwake.cases.shear import read_walls
from finwake.cases.starts import map_fields, seed_fields, solution, switch_model, warm_start
from finwake.cases.steady import Flow, write_cold_fields
from finwake.cases.turbulence import CLOSURES, Model
from finwake.errors import FinwakeError
from finwake.geometry.assembly import SIDES, Finned, Side
from finwake.study.problem import Evaluation, Job
from finwake.subjects.fins.assumptions import at_end
from finwake.subjects.fins.bare import Shifts
from finwake.subjects.fins.cavitation import LOWEST
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.separation import separations
from finwake.subjects.fins.steering import STEERING, TOWARDS, at_helm, with_worst

# The doubt in a learned bare drag that is worth a run, in tolerances.
_LEARNED_WELL = 3
# The drag at helm is about this many times as great, and so may its tolerance be.
_AT_HELM = 10
TWIST_ALONE = "the twist alone"


def helm_inquiry(side: Side, design: Design) -> str:
    """The name of the run with the helm to one side."""
    return f"{design.search.helm:g} deg of {side} helm"


def _typical_gain(design: Design) -> float:
    """What good fins gain behind one propeller. A rudder on the shaft's axis leaves them little swirl."""
    return (0.006 if design.is_single else 0.02) * design.slipstream.thrust


def fin_setup(design: Design, level: str | None = None, model: str | None = None) -> FinSetup:
    """The solver, flow and stopping rule of a design, by default at its own level and first model."""
    stream, cfd, level, speed = design.slipstream, design.cfd, level or design.cfd.level, design.jet_speed
    turbulence = float(cfd.turbulence_intensity), float(cfd.turbulence_length), cfd.stress_limiter
    flow = Flow(stream.velocity, speed, stream.density, design.water.viscosity, *turbulence)
    ceiling = 10 * stream.density * speed**2 * design.assembly().rudder.area
    tolerance = cfd.tolerance * _typical_gain(design)
    stopping = Stopping.at(level, tolerance, ceiling, cfd.max_iterations, cfd.timeout)
    walls = SINGLE_WALLS if design.is_single else WALLS
    walls = replace(RESOLVED_WALLS, columns=walls.columns) if cfd.walls_resolved else walls
    return FinSetup(
        find_openfoam(), flow.under(Model(model or cfd.models[0])), stream.diameter, level, stopping, walls
    )


@dataclass(frozen=True)
class FinRun:
    """A job whose case has its mesh. ``parent`` has the design's own inflow, whatever the job assumes."""

    design: Design
    job: Job
    setup: FinSetup
    assembly: Finned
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
        if self.job.inquiry:
            return self._inquiry()
        case, bare, screws = self.job.folder, self._bare(), self.design.screws
        warm = self._start_warm()
        finned = self._solve(case) if warm else None
        if finned is None or finned.status == "diverged":
            self._usable(self.parent.bare(self.job.ranks), "the run of the bare rudders")
            replace(self.parent, setup=self.setup).start_from_bare(case)
            finned, warm = self._solve(case), False
        self._usable(finned, "the run")
        walls = read_walls(case, [*FINS, *RUDDERS])
        outputs = {
            "drag_N": screws * finned.force,
            "bare_drag_N": screws * bare.force,
            **{f"{side}_fin_thrust_N": -mean_force(case, f"fin_{side}", finned)[0] for side in SIDES},
            **separations(walls, self.design.is_single),
            LOWEST: self.setup.flow.density * float(min(walls[name].pressure.min() for name in FINS)),
            "iterations": finned.iterations,
            "bare_iterations": bare.iterations,
            "settled": float(finned.status == "settled"),
            "warm_start": float(warm),
            "cells": self.quality.cells,
            "non_orthogonality_deg": self.quality.non_orthogonality,
            "layer_coverage": self.parent.layer_coverage,
            **{f"{part}_y_plus": mean_y_plus(case, part) for part in ("fin", "rudder")},
        }
        gain, std = screws * (bare.force - finned.force), screws * float(np.hypot(finned.std, bare.std))
        if not self.job.assumed and gain - 3 * std > (limit := self.design.swirl_limit(self.job.values)):
            raise FinwakeError(f"its gain of {gain:.4g} N exceeds all the energy in the swirl, {limit:.4g} N")
        if not self.job.assumed and STEERING.keys() & self.design.goals.outputs:
            helms = self._at_helm("port", case) | self._at_helm("starboard", case)
            outputs |= with_worst(helms, self.design.search.helm)
        return Evaluation(gain, outputs, std, self.parent.folder.name)

    def _inquiry(self) -> Evaluation:
        """The gain of the rudder's twist without fins, or the loads at one helm."""
        drop_bulk(self.job.folder)
        for side in (side for side in SIDES if self.job.inquiry == helm_inquiry(side, self.design)):
            found = self._at_helm(side, self.job.seed)
            return Evaluation(found[f"{side}_helm_side_force_N"], found)
        plain, twisted = (
            self._bare(),
            self._usable(self._run_bare("twisted"), "the run of the twisted rudder"),
        )
        gain, std = plain.force - twisted.force, float(np.hypot(plain.std, twisted.std))
        return Evaluation(self.design.screws * gain, {"twist_gain_N": self.design.screws * gain}, std)

    def _at_helm(self, side: Side, amidships: Path | None) -> dict[str, float]:
        """The loads with the fins and twist, from their flow ``amidships``, and of the plain rudder."""
        helm, stopping = self.assembly.toe + TOWARDS[side] * self.design.search.helm, self.setup.stopping
        setup = replace(
            self.setup, at_helm=True, stopping=replace(stopping, tolerance=_AT_HELM * stopping.tolerance)
        )
        parent, turned = replace(self.parent, setup=setup), replace(self.assembly, toe=helm)
        parent.deform(turned, case := self.job.folder / f"{side}-helm")
        write_cold_fields(case, setup.flow)
        if solved := amidships and solution(amidships):
            seed_fields(case / "0", solved)
        runs, loads = [(case, self._solve(case)), parent.plain_at(turned, self.job.ranks)], []
        if not self.design.search.keep_fields:
            drop_bulk(case)
        for folder, verdict in runs:
            self._usable(verdict, f"the run at {side} helm", _AT_HELM)
            found = mean_loads(folder, "forces", verdict.status == "settled")
            loads.append((-found["Fy"], -found["Mz"] - turned.stocks[0] * found["Fx"]))
        return at_helm(side, *loads)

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

    def _run_bare(self, name: Literal["bare", "twisted"] = "bare") -> Verdict:
        """In the subfolder of that ``name``, from the parent's own if that has been solved."""
        case, job, flow = self.job.folder / name, self.job, self.setup.flow
        assembly = self.assembly.plain if name == "bare" else self.assembly
        replace(self.parent, setup=self.setup).deform(assembly, case, fins=False)
        if job.assumed or not warm_start(case, self.parent.bare_case, flow.model):
            write_cold_fields(case, flow)
            others = self.parent.bare_case, *sorted(job.shared.glob(f"*/{self.parent.bare_case.name}"))
            any(map_fields(case, other) for other in others)
        verdict = self._solve(case)
        if not self.design.search.keep_fields:
            drop_bulk(case)
        return verdict

    def _usable(self, verdict: Verdict, run: str, slack: float = 1) -> Verdict:
        """The verdict, if its force can be used."""
        if verdict.status == "diverged":
            raise FinwakeError(f"{run} diverged at iteration {verdict.iterations}")
        if verdict.status == "timed out":
            raise FinwakeError(f"{run} timed out after {verdict.iterations} iterations; raise cfd.timeout")
        if verdict.status == "unsettled" and not verdict.std < 0.25 * slack * _typical_gain(self.design):
            raise FinwakeError(
                f"{run} had not settled after {verdict.iterations} iterations: its drag still moved by "
                f"{2 * verdict.std:.3g} N; the flow may be stalled, or cfd.max_iterations too low"
            )
        return verdict
