"""Widen the winner's interval by the mesh and by the inputs that are only assumed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from finwake.cases.mesh.spacing import REFINEMENT
from finwake.errors import FinwakeError
from finwake.study.problem import MESH_ERROR, Assumption, Evaluation, Job, Problem
from finwake.study.progress import Say, amount
from finwake.study.records import Best, Doubt, Run, breaches
from finwake.study.robust.interval import summed
from finwake.study.store import digest
from finwake.study.verify import levels_between, mesh_std

Runner = Callable[[Sequence[Job]], list[Evaluation]]


class Appraisal:
    """The further runs of a winner and of the start, all under the one model that is most like the mean.

    ``finest`` is the last mesh level to run, by default the next finer than the search's.
    """

    def __init__(
        self, problem: Problem, best: Best, runs: Sequence[Run], shared: Path, finest: str | None
    ) -> None:
        self.problem, self.best, self.shared = problem, best, shared
        start = {variable.name: variable.start for variable in problem.variables}
        designs = [best.variables, *([start] if best.start_models and start != best.variables else [])]
        done = [run for run in runs if run.status == "done" and run.level == problem.level]
        by_model = {
            model: [
                next(run for run in done if run.model == model and run.values == values) for values in designs
            ]
            for model in best.models
        }

        def unlike(model: str) -> tuple[bool, float]:
            restless = not all(run.outputs.get("settled", 1) for run in by_model[model])
            return restless, abs(best.models[model] - best.objective)

        self.model = min(by_model, key=unlike)
        self.runs, names = by_model[self.model], list(REFINEMENT)
        self.levels: list[str] = []
        if (level := problem.level) in names:
            finer = names[names.index(level) + 1 :]
            self.levels = levels_between(finer[0], finest or finer[0]) if finer else names[-2:-1]

    def _job(
        self, run: Run, level: str | None, seed: Path | None, what: Assumption | None = None, end: int = 0
    ) -> Job:
        facts = {
            "values": run.values,
            "model": self.model,
            "assumed": what and [what.name, (what.low, what.high)[end]],
        }
        folder = self.shared / f"{level}-design-{digest(dict(facts))[:8]}"
        return Job(
            run.values,
            folder,
            self.shared,
            (),
            level,
            1,
            self.model,
            (what.name, end) if what else None,
            seed,
        )

    def made(self, run_all: Runner, say: Say) -> tuple[Best, list[str]]:
        """The answer with every doubt, and a warning for each that could not be found."""
        assumptions, jobs = self.problem.assumptions(), dict[tuple[str, int, int], Job]()
        for index, run in enumerate(self.runs):
            seed = run.folder
            for level in self.levels:
                jobs[level, 0, index] = self._job(run, level, seed)
                seed = jobs[level, 0, index].folder
            for one, end in ((one, end) for one in assumptions if not one.effect for end in (0, 1)):
                jobs[one.name, end, index] = self._job(run, run.level, run.folder, one, end)
        say(f"Finding what the mesh and the assumed inputs add to the interval, under {self.model}.")
        results = dict(zip(jobs, run_all(list(jobs.values())), strict=True))

        def changes(name: str, end: int = 0) -> list[float]:
            found = [results[name, end, index] for index in range(len(self.runs))]
            for result in (result for result in found if result.objective is None):
                raise FinwakeError(result.cause or "")
            return [
                (new.objective or 0.0) - (old.objective or 0.0)
                for new, old in zip(found, self.runs, strict=True)
            ]

        best, warnings, effects = self.best, [], {}
        try:
            best = self._with_mesh(best, [changes(level) for level in self.levels]) if self.levels else best
        except FinwakeError as error:
            warnings.append(f"Warning: the interval leaves out the mesh, as on another one {error}.")
        for level in self.levels[-1:]:
            finest = results[level, 0, 0]
            if finest.objective is not None and (
                broken := breaches(finest.outputs, dict(self.problem.limits))
            ):
                warnings.append(f"Warning: on the {level} mesh, {'; '.join(broken)}.")
        for one in assumptions:
            try:
                effects[one.name] = (
                    np.transpose([one.effect(run.values) for run in self.runs])
                    if one.effect
                    else np.array([changes(one.name, end) for end in (0, 1)])
                )
            except FinwakeError as error:
                warnings.append(
                    f"Warning: the interval leaves out {one.name}, as at an end of its range {error}."
                )
        best = self._with_assumptions(best, effects) if effects else best
        return summed(self.problem, replace(best, provisional=False)), warnings

    def _with_mesh(self, best: Best, changes: list[list[float]]) -> Best:
        """``changes`` are from the search's mesh, by level, of the winner and then of the start."""
        steps = np.array([[0.0] * len(self.runs), *changes])
        own, leads = steps[:, 0], self.problem.objective.sign * (steps[:, 0] - steps[:, -1])
        finer = REFINEMENT[self.levels[-1]] > REFINEMENT[self.problem.level or ""]
        base, unit = best.models[self.model], self.problem.objective.unit
        by_level = dict(zip([self.problem.level or "", *self.levels], (base + own).tolist(), strict=True))
        listed = ", ".join(f"{level} {amount(value, None, unit)}" for level, value in by_level.items())
        best = replace(
            best,
            objective=best.objective + finer * float(own[-1]),
            doubts=best.doubts | {str(Doubt.MESH): mesh_std(own.tolist())[0]},
            includes=(*best.includes, f"The mesh, from {listed} under {self.model}."),
            excludes=tuple(text for text in best.excludes if text != MESH_ERROR),
            confirmed=by_level if finer else {},
        )
        if best.improvement is None:
            return best
        doubts = best.improvement_doubts | {str(Doubt.MESH): mesh_std(leads.tolist())[0]}
        return replace(
            best, improvement=best.improvement + finer * float(leads[-1]), improvement_doubts=doubts
        )

    def _with_assumptions(self, best: Best, effects: dict[str, np.ndarray]) -> Best:
        """Each effect is by end of the range and then by design. Any value in a range is as likely."""
        own, leads = (
            [effect[:, 0] - share * effect[:, -1] for effect in effects.values()] for share in (0, 1)
        )
        std, lead_std = (math.sqrt(np.sum(np.square(each)) / 6) for each in (own, leads))
        return replace(
            best,
            doubts=best.doubts | {str(Doubt.INPUTS): std},
            improvement_doubts=best.improvement_doubts
            and best.improvement_doubts | {str(Doubt.INPUTS): lead_std},
            assumptions={
                name: (float(low), float(high)) for name, (low, high) in zip(effects, own, strict=True)
            },
            includes=(*best.includes, f"The ranges of {', '.join(effects)}, each on its own."),
        )
