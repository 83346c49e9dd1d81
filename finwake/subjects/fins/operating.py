"""Fins at one operating point or several, with outputs to limit or to trade against the gain."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from finwake.cases.runner import mean_loads
from finwake.empirical.lifting import root_station
from finwake.errors import FinwakeError
from finwake.geometry.assembly import SIDES, Assembly
from finwake.study.problem import Evaluation, Finished, Job, Values
from finwake.subjects.fins.cavitation import LOWEST, MARGIN, with_margins
from finwake.subjects.fins.design import Design, OperatingPoint
from finwake.subjects.fins.problem import FinProblem
from finwake.subjects.fins.saving import described
from finwake.subjects.fins.separation import SEPARATIONS
from finwake.subjects.fins.steering import HELM, STEERING, is_steering

# The outputs for which the worst point counts. The others are weighted means, as the gain is.
_WORST = {"root_bending_Nm": max, LOWEST: min, MARGIN: min, "settled": min} | dict.fromkeys(SEPARATIONS, max)
_WORST |= {name: min if name.startswith("side") else max for name in STEERING}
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
        """With the cavitation margins at the present depth, and without loads at another helm."""
        if not math.isclose(outputs.get(HELM, self.design.search.helm), self.design.search.helm):
            outputs = {name: value for name, value in outputs.items() if not is_steering(name)}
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
        return _weighted(points, results, bool(job.inquiry))

    def _evaluate_at(self, at: Design, job: Job) -> Evaluation:
        result = FinProblem(at).evaluate(job)
        if result.objective is None or job.inquiry:
            return result
        assembly, outputs = at.assembly(job.values), dict(result.outputs)
        outputs["fin_area_m2"] = at.screws * fin_area(assembly)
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


def _weighted(
    points: Sequence[OperatingPoint], results: Sequence[Evaluation], inquiry: bool = False
) -> Evaluation:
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
        own = {key: value for key, value in result.outputs.items() if key in _WORST.keys() - STEERING}
        own |= {} if inquiry else {"gain_N": gain}
        outputs |= {f"{point.name}_{key}": value for key, value in own.items()}
    std = math.hypot(*(weight * result.std for weight, result in zip(weights, results, strict=True)))
    return Evaluation(combined("gain", gains), outputs, std, _BETWEEN_GROUPS.join(r.group for r in results))


def fin_area(assembly: Assembly) -> float:
    """The plan area of both fins outside their rudders."""
    face, fins = root_station(assembly.rudder), map(assembly.fin_of, SIDES)
    return float(sum((fin.span - face) * (fin.chord(face) + fin.chord(fin.span)) / 2 for fin in fins))


def root_bending(case: Path, assembly: Assembly, settled: bool) -> float:
    """The greater of the two fins' moments about a fore-and-aft line where the fin leaves its rudder."""
    loads = {side: mean_loads(case, f"fin_{side}", settled) for side in SIDES}
    root = root_station(assembly.rudder)
    return max(abs(float(own["Mx"] - assembly.across(side, root) * own["Fz"])) for side, own in loads.items())
