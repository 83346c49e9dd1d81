"""Fins at one operating point or several, with outputs to limit or to trade against the gain."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from finwake.empirical.lifting import root_station
from finwake.errors import FinwakeError
from finwake.geometry import TwinRudders
from finwake.geometry.assembly import SIDES
from finwake.study.problem import Evaluation, Finished, Job, Values
from finwake.subjects.fins.cavitation import LOWEST, MARGIN, with_margins
from finwake.subjects.fins.design import Design, OperatingPoint
from finwake.subjects.fins.problem import FinProblem
from finwake.subjects.fins.saving import described
from finwake.subjects.fins.separation import SEPARATIONS

# The outputs for which the worst point counts. The others are weighted means, as the gain is.
_WORST = {"root_bending_Nm": max, LOWEST: min, MARGIN: min, "settled": min} | dict.fromkeys(SEPARATIONS, max)
_BETWEEN_GROUPS = "+"


@dataclass(frozen=True)
class OperatingFins(FinProblem):
    """`FinProblem` at each operating point of a design. With one point, its runs are `FinProblem`'s own."""

    def cheap(self, values: Values) -> float:
        """The spanwise model's weighted gain."""
        return sum(weight * FinProblem(at).cheap(values) for _, weight, at in self.design.operating_points)

    def fingerprint(self) -> dict[str, object]:
        """The settings and the weight of each point."""
        if not self.design.points:
            return super().fingerprint()
        return {
            f"operating.{name}.{key}": value
            for name, weight, at in self.design.points
            for key, value in (FinProblem(at).fingerprint() | {"weight": round(weight, 10)}).items()
        }

    def describe(self, objective: float, std: float | None) -> dict[str, float | None]:
        """A gain as a share of thrust and as power saved, weighted over the points."""
        return described(self.design, objective, std)

    def restated(self, outputs: Mapping[str, float], folder: Path | None) -> dict[str, float]:
        """With the cavitation margins at the present depth."""
        return with_margins(self.design, outputs, folder if self._reads_pressure else None)

    @property
    def _reads_pressure(self) -> bool:
        """Whether to read it from the fields of an earlier run that lacks it, which costs seconds."""
        return any(name.endswith((LOWEST, MARGIN)) for name in self.goals.outputs)

    def evaluate(self, job: Job) -> Evaluation:
        """Run the points in turn, each in a subfolder of its name. The first to fail fails the run."""
        points, results = self.design.points, []
        if not points:
            return self._evaluate_at(self.design, job)
        for index, (name, _, at) in enumerate(points):
            finished = [_part_of(run, name, index) for run in job.finished]
            part = replace(job, folder=job.folder / name, shared=job.shared / name, finished=finished)
            part = replace(part, seed=job.seed and job.seed / name)
            results.append(result := self._evaluate_at(at, part))
            if result.objective is None:
                return Evaluation(None, cause=f"at the operating point {name}, {result.cause}")
        return _weighted(points, results)

    def _evaluate_at(self, at: Design, job: Job) -> Evaluation:
        result = FinProblem(at).evaluate(job)
        if result.objective is None:
            return result
        assembly, outputs = at.assembly(job.values), dict(result.outputs)
        outputs["fin_area_m2"] = fin_area(assembly)
        try:
            outputs["root_bending_Nm"] = root_bending(job.folder, assembly, bool(outputs["settled"]))
        except FinwakeError as error:
            return Evaluation(None, outputs, cause=str(error))
        return replace(result, outputs=with_margins(at, outputs))


def _part_of(run: Finished, name: str, index: int) -> Finished:
    """What one point's warm start needs of an earlier run. The points are in order of name."""
    outputs, groups = run.evaluation.outputs, run.evaluation.group.split(_BETWEEN_GROUPS)
    settled = {"settled": outputs.get(f"{name}_settled", 0.0)}
    part = Evaluation(outputs.get(f"{name}_gain_N"), settled, group=groups[index % len(groups)])
    return Finished(run.values, run.folder / name, part, run.model)


def _weighted(points: Sequence[OperatingPoint], results: Sequence[Evaluation]) -> Evaluation:
    weights = [point.weight for point in points]

    def combined(key: str, values: Sequence[float]) -> float:
        return (
            _WORST[key](values)
            if key in _WORST
            else math.fsum(map(math.prod, zip(weights, values, strict=True)))
        )

    outputs = {key: combined(key, [result.outputs[key] for result in results]) for key in results[0].outputs}
    gains = [result.objective or 0.0 for result in results]
    for point, result, gain in zip(points, results, gains, strict=True):
        own = {"gain_N": gain} | {key: value for key, value in result.outputs.items() if key in _WORST}
        outputs |= {f"{point.name}_{key}": value for key, value in own.items()}
    std = math.hypot(*(weight * result.std for weight, result in zip(weights, results, strict=True)))
    return Evaluation(combined("gain", gains), outputs, std, _BETWEEN_GROUPS.join(r.group for r in results))


def fin_area(assembly: TwinRudders) -> float:
    """The plan area of both fins outside their rudders."""
    fin, face = assembly.fin, root_station(assembly.rudder)
    return float((fin.span - face) * (fin.chord(face) + fin.chord(fin.span)))


def root_bending(case: Path, assembly: TwinRudders, settled: bool) -> float:
    """The greater of the two fins' moments about a fore-and-aft line where the fin leaves its rudder."""
    from finwake.postproc.forces import read_forces

    root, moments = assembly.spacing / 2 - root_station(assembly.rudder), []
    for side, y in zip(SIDES, (-root, root), strict=True):
        loads = read_forces(case / "postProcessing" / f"fin_{side}")
        loads = loads.iloc[-1 if settled else -len(loads) // 3 :]
        moments.append(abs(float((loads["Mx"] - y * loads["Fz"]).mean())))
    return max(moments)
