"""The fins between twin rudders as a problem for the search."""

from collections.abc import Mapping
from dataclasses import dataclass

from finwake.cases.fins import REVISION
from finwake.cases.openfoam import find_openfoam
from finwake.description.tables.search import LEVELS
from finwake.errors import FinwakeError
from finwake.study.problem import MESH_ERROR, Assumption, Evaluation, Job, Problem, Values
from finwake.study.robust.wording import ranged
from finwake.subjects.fins.assumptions import assumed_inflow
from finwake.subjects.fins.design import GAIN, Design
from finwake.subjects.fins.estimate import fin_thrust
from finwake.subjects.fins.run import FinRun, fin_setup
from finwake.subjects.fins.saving import described

__all__ = ["FinProblem", "fin_setup"]

_ONE_MODEL = (
    "Warning: the gain is under one turbulence model, {model}. Others give from half of it to a fifth more, "
    "and may prefer other fins, which no ± here allows for. For an interval that does, run `finwake upgrade` "
    "on a file of format 1, and remove cfd.models and cfd.stress_limiter."
)


@dataclass(frozen=True)
class FinProblem(Problem):
    """Maximise the net thrust gain: the bare rudders' drag minus that of rudders with fins."""

    design: Design

    objective = GAIN
    seeded = True

    def __post_init__(self) -> None:
        design, models = self.design, tuple(map(str, self.design.cfd.models))
        levels = tuple(level for level in LEVELS if level in (*design.search.levels, design.cfd.level))
        vars(self).update(variables=design.variables, goals=design.goals, levels=levels, models=models)
        vars(self).update(stop_share=design.search.stop_share, keep_fields=design.search.keep_fields)

    @property
    def uncertainty_excludes(self) -> tuple[str, ...]:
        """The mesh, the turbulence model or what the models share, and the slipstream's model."""
        return (
            MESH_ERROR,
            "Any error that all the turbulence models share, as steady RANS with wall functions."
            if len(self.models) > 1
            else f"The error of steady RANS with the {self.models[0]} model. It may be the largest.",
            "The error of the slipstream's model, and any effect of the fins on the propeller and the wake.",
        )

    def cautions(self) -> list[str]:
        """That one turbulence model is not enough."""
        return [_ONE_MODEL.format(model=self.models[0])] if len(self.models) == 1 else []

    def assumptions(self) -> list[Assumption]:
        """The inflow's assumed values."""
        return assumed_inflow(self.design)

    def margins(self, values: Values) -> dict[str, float]:
        """Clearance and fit, in metres."""
        return self.design.margins(values)

    def cheap(self, values: Values) -> float:
        """The spanwise model's gain."""
        return fin_thrust(self.design, values)

    def fingerprint(self) -> dict[str, object]:
        """The design's settings, and the revision of the cases."""
        return self.design.fingerprint() | {"(cases)": REVISION}

    def check(self) -> None:
        """Raise unless there is a sound solver."""
        find_openfoam()

    def describe(self, objective: float, std: float | None) -> dict[str, float | None]:
        """A gain as a share of the propeller's thrust, and as the power that it saves."""
        return described(self.design.changed(points=()), objective, std)

    def headline(self, description: Mapping[str, float | None]) -> tuple[str, str]:
        """The power saved."""
        share, kilowatts = (
            [scale * (description[f"power_saving_{name}{end}"] or 0.0) for end in ("", "_low", "_high")]
            for name, scale in (("share", 100), ("kW", 1))
        )
        both = (
            ranged(share[0], (share[1], share[2]), "%"),
            ranged(kilowatts[0], (kilowatts[1], kilowatts[2]), "kW"),
        )
        return "power saved", " or ".join(both[: 1 + (abs(kilowatts[0]) >= 1)])

    def evaluate(self, job: Job) -> Evaluation:
        """Deform a parent mesh to the design, and run it from the nearest finished solution."""
        try:
            return FinRun.of(self.design, job).evaluation()
        except FinwakeError as error:
            return Evaluation(None, cause=str(error))
