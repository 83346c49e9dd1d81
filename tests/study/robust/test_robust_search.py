"""The search under rival models, on an analytic problem and with real worker processes."""

import json
import sqlite3
import sys
from contextlib import closing
from dataclasses import dataclass, field, replace

import cloudpickle
import numpy as np
import pytest

from finwake.api import write_report
from finwake.cli import main
from finwake.errors import FinwakeError
from finwake.study.loop import search
from finwake.study.problem import MESH_ERROR, Assumption, Evaluation, Goals, Objective, Problem, Variable
from finwake.study.result import open_study
from finwake.study.robust import wording

cloudpickle.register_pickle_by_value(sys.modules[__name__])

MESH = {"draft": 9.0, "coarse": 0.0, "medium": -4.0, "fine": -6.0}


@dataclass(frozen=True)
class Wing(Problem):
    """Two models reward load, and under a third the wing stalls. Their mean is best at (5.5, 6)."""

    variables: tuple = (Variable("load", 0, 10, 7), Variable("shape", 0, 10, 2))
    objective: Objective = Objective("gain", "N")  # noqa: RUF009
    models: tuple = ("hopeful", "middling", "stalling")
    levels: tuple = ("coarse",)
    goals: Goals = field(default_factory=Goals)
    stop_share: float = 0.1
    fails: str = ""
    uncertainty_excludes = (MESH_ERROR,)

    def truth(self, v, model):
        stall = 6 * max(v["load"] - 5, 0) ** 2 * (model == "stalling")
        gain = 100 + 2 * v["load"] - (v["shape"] - 6) ** 2 - stall + 20 * (model == "hopeful")
        return self.objective.sign * gain

    def mean(self, v):
        return np.mean([self.truth(v, model) for model in self.models])

    def assumptions(self):
        return [Assumption("gusts", 0, 1), Assumption("swirl", 1, 2, lambda v: (-v["load"], v["load"]))]

    def describe(self, objective, std):
        return {"share": objective / 1000}

    def evaluate(self, job):
        job.folder.mkdir(parents=True)
        level = job.level or self.levels[-1]
        if self.fails in (job.model, level):
            return Evaluation(None, cause="it diverged")
        gusts = 6 * job.assumed[1] - 3 if job.assumed else 0
        stall = max(job.values["load"] - 3, 0) * (job.model == "stalling")
        return Evaluation(self.truth(job.values, job.model) + MESH[level] + gusts, {"stall": stall}, 0.05)


def run(problem, folder, budget=30, **settings):
    lines = []
    return search(problem, folder, budget=budget, jobs=1, progress=lines.append, **settings), lines


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return run(Wing(), tmp_path_factory.mktemp("robust") / "study")


def test_the_winner_is_good_under_every_model_and_the_search_stops_by_itself(finished):
    study, lines = finished
    best, problem = study.best, Wing()
    assert problem.mean(best.variables) > problem.mean({"load": 5.5, "shape": 6}) - 2.5
    for model, gain in best.models.items():
        assert gain == pytest.approx(problem.truth(best.variables, model))
        assert best.start_models[model] <= gain and best.interval[0] <= gain <= best.interval[1]
    assert list(best.models) == list(problem.models) == [one.model for one in study.best_runs]
    assert study.spent < 30 and study.complete and "little left to find" in study.notes[-1]
    assert any("provisional: gain" in line for line in lines)


def test_the_interval_holds_the_models_the_mesh_and_the_assumptions(finished):
    best = finished[0].best
    gains, load = list(best.models.values()), best.variables["load"]
    assert best.objective == pytest.approx(np.mean(gains) - 4)
    expected = {
        "turbulence model": np.std(gains, ddof=1),
        "runs": 0.05,
        "mesh": 1.5 * 4,
        "assumed inputs": np.hypot(3, load) / 3**0.5,
    }
    assert best.doubts == pytest.approx(expected)
    reach = 1.96 * np.linalg.norm(list(expected.values()))
    assert best.interval == pytest.approx((best.objective - reach, best.objective + reach))
    assert [best.description[f"share_{end}"] for end in ("low", "high")] == pytest.approx(
        np.divide(best.interval, 1000)
    )
    assert MESH_ERROR not in best.excludes and not best.provisional


def test_the_lead_over_the_start_has_only_the_doubts_that_do_not_cancel(finished):
    best = finished[0].best
    leads = np.subtract(list(best.models.values()), list(best.start_models.values()))
    assert best.improvement == pytest.approx(leads.mean())
    assert best.improvement_doubts["mesh"] == pytest.approx(0, abs=1e-9)
    assert best.improvement_doubts["assumed inputs"] == pytest.approx(
        abs(7 - best.variables["load"]) / 3**0.5
    )
    assert best.improvement_interval[0] <= leads.min() and leads.max() <= best.improvement_interval[1]


def test_what_is_called_as_good_is(finished):
    best, problem = finished[0].best, Wing()
    allowed = 0.25 * 1.96 * best.doubts["turbulence model"]
    for name, (low, high) in best.as_good.items():
        assert low <= best.variables[name] <= high and high - low > 0.5
        for end in (low, high):
            assert problem.mean(best.variables) - problem.mean(best.variables | {name: end}) < 1.5 * allowed


def test_the_answer_is_stored_shown_and_resumed_without_a_run(finished, capsys):
    study = finished[0]
    with pytest.raises(SystemExit):
        main(["status", str(study.folder), "--json"])
    answer = json.loads(capsys.readouterr().out)
    assert answer["best"]["interval"] == list(study.best.interval)
    assert answer["evaluations"] == study.spent == len(study.runs) - answer["cross_checks"]
    with pytest.raises(SystemExit):
        main(["status", str(study.folder)])
    assert wording.ranged(study.best.objective, study.best.interval, "N") in capsys.readouterr().out
    assert "Where the doubt lies" in write_report(study.folder).read_text("utf-8")
    assert study.predict()[0] == pytest.approx(np.mean(list(study.best.models.values())), abs=1)
    again, lines = run(Wing(), study.folder)
    assert again.best == study.best and not any("started" in line for line in lines)


def test_a_tiny_budget_still_gives_every_model_and_never_a_winner_that_one_of_them_refuses(tmp_path):
    problem = replace(Wing(), objective=Objective("loss", maximise=False))
    study, _ = run(problem, tmp_path, budget=2, confirm="fine")
    best = study.best
    assert study.as_dict()["evaluations"] == 2 and list(best.confirmed) == ["coarse", "medium", "fine"]
    assert all(best.models[model] <= best.start_models[model] for model in problem.models)
    assert best.objective == pytest.approx(problem.mean(best.variables) - 6)


def test_a_limit_holds_under_every_model(tmp_path):
    study, _ = run(Wing(goals=Goals({"stall": (None, 1.0)})), tmp_path, budget=12)
    assert 2.5 < study.best.variables["load"] <= 4


def test_a_model_that_only_fails_is_named_and_left_out(tmp_path):
    study, _ = run(Wing(fails="middling"), tmp_path, budget=4)
    assert list(study.best.models) == ["hopeful", "stalling"]
    assert any("every run under middling failed" in note for note in study.notes)


def test_a_finer_mesh_that_fails_is_left_out_in_so_many_words(tmp_path):
    study, _ = run(Wing(fails="medium"), tmp_path, budget=1)
    assert MESH_ERROR in study.best.excludes and "mesh" not in study.best.doubts
    assert any("leaves out the mesh" in note for note in study.notes)
    assert study.best.improvement_interval == (0, 0) and not study.best.as_good


def test_no_design_within_the_limits_under_every_model_is_an_error(tmp_path):
    with pytest.raises(FinwakeError, match="under all of hopeful, middling, stalling"):
        run(Wing(goals=Goals({"stall": (None, 0.1)})), tmp_path, budget=1)


def test_with_coarser_levels_the_other_models_judge_the_winner(tmp_path):
    study, _ = run(Wing(levels=("draft", "coarse")), tmp_path, budget=6)
    assert {one.model for one in study.runs if one.reason != "cross-check"} == {"hopeful"}
    assert all(study.best.models[model] >= study.best.start_models[model] for model in Wing().models)


def test_one_more_model_costs_only_its_cross_checks(tmp_path):
    first, _ = run(Wing(models=("hopeful", "middling")), tmp_path, budget=3)
    study, _ = run(Wing(), tmp_path, budget=3)
    assert study.runs[: len(first.runs)] == first.runs and not study.set_aside
    assert len(study.best.models) == 3


def test_a_store_without_the_column_of_models_is_read_and_then_extended(tmp_path):
    first, _ = run(Wing(models=()), tmp_path, budget=2)
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as connection:
        connection.execute("ALTER TABLE runs DROP COLUMN model")
    assert open_study(tmp_path).runs == first.runs
    assert run(Wing(models=()), tmp_path, budget=3)[0].runs[:2] == first.runs


@pytest.mark.parametrize(
    ("value", "interval", "text"),
    [
        (3641.7, (2738.2, 4545.2), "3,600 (2,700 to 4,600)"),
        (2.634, (1.981, 3.287), "2.6 (1.9 to 3.3)"),
        (41077, (29900, 52254), "41,000 (29,000 to 53,000)"),
        (-0.004, (-0.26, 0.252), "0.0 (-0.3 to 0.3)"),
    ],
)
def test_an_interval_is_rounded_outwards_to_the_figures_that_it_allows(value, interval, text):
    assert wording.ranged(value, interval) == text
