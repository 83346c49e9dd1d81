"""The fins on a ship's rudders as a problem for the search."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from finwake.cases.fins import REVISION
from finwake.cases.openfoam import find_openfoam
from finwake.description.tables.search import LEVELS
from finwake.description.tables.stern import TWIST
from finwake.errors import FinwakeError, RangeWarning
from finwake.geometry.assembly import SIDES
from finwake.study.problem import MESH_ERROR, Assumption, Evaluation, Job, Problem, Values
from finwake.subjects.fins.assumptions import assumed_inflow
from finwake.subjects.fins.design import GAIN, Design
from finwake.subjects.fins.estimate import fin_thrust
from finwake.subjects.fins.run import TWIST_ALONE, FinRun, fin_setup, helm_inquiry
from finwake.subjects.fins.saving import described
from finwake.subjects.fins.steering import STEERING
from finwake.subjects.fins.winner import figures, in_words, power_in_words, weaknesses

__all__ = ["FinProblem", "fin_setup"]

_ONE_MODEL = (
    "Warning: the gain is under one turbulence model, {model}. Others give from half of it to a fifth more, "
    "and may prefer other fins, which no ± here allows for. For an interval that does, run `finwake upgrade` "
    "on a file of format 1, and remove cfd.models and cfd.stress_limiter."
)


@dataclass(frozen=True)
class FinProblem(Problem):
    """Maximise the net thrust gain: the plain rudders' drag minus that of rudders with fins."""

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
        return "power saved", power_in_words(description)

    def inquiries(self, values: Values, outputs: Mapping[str, float]) -> list[str]:
        """A single rudder's loads at helm, unless a limit has asked for them, and its twist's own gain."""
        design = self.design
        helms = [
            helm_inquiry(side, design) for side in SIDES if design.is_single and not STEERING.keys() & outputs
        ]
        return helms + [TWIST_ALONE] * bool(design.fin_values(values).get(TWIST))

    def conclude(
        self, values: Values, outputs: Mapping[str, float], answer: Sequence[float] = ()
    ) -> tuple[dict[str, float], list[str]]:
        """The share of the swirl recovered, each operating point's saving, and a single rudder's steering."""
        return figures(self.design, values, outputs, answer), weaknesses(self.design, values)

    def summary(self, description: Mapping[str, float | None]) -> list[tuple[str, str]]:
        """The year's savings, and the chief of those figures."""
        return in_words(description)

    def evaluate(self, job: Job) -> Evaluation:
        """Deform a parent mesh to the design, and run it from the nearest finished solution."""
        try:
            with warnings.catch_warnings(action="ignore", category=RangeWarning):  # given on loading
                return FinRun.of(self.design, job).evaluation()
        except FinwakeError as error:
            return Evaluation(None, cause=str(error))
