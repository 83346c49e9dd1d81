import math
import runpy
import shutil
from functools import partial
from importlib.resources import files

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import finwake
from finwake.errors import InputError
from finwake.study.problem import Job
from finwake.subjects.own.source import identity
from finwake.subjects.registry import as_task

EXAMPLE = files("finwake.examples") / "own-function"
QUIET = {"jobs": 1, "progress": None}


@pytest.fixture
def design(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "ferry") / "design.toml"


@pytest.fixture(scope="module")
def catamaran():
    return runpy.run_path(str(EXAMPLE / "catamaran.py"))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_the_examples_closed_form_is_michells_integral(catamaran):
    length, beam, draught, speed, base = 10, 1, 0.625, 4, 9.81 / 16
    x, z = np.linspace(-5, 5, 1001)[:, None], np.linspace(-draught, 0, 501)[:, None]
    t = np.linspace(0, 3, 1001)
    secant = np.cosh(t)
    along = np.trapezoid(-4 * beam * x / length**2 * np.exp(1j * base * secant * x), x, axis=0)
    down = np.trapezoid((1 - (z / draught) ** 2) * np.exp(base * secant**2 * z), z, axis=0)
    direct = 4 * 1026 * 9.81 * base / np.pi * np.trapezoid(np.abs(along * down) ** 2 * secant**2, t)
    waves = partial(catamaran["wave_resistance"], length, beam, draught, speed)
    assert waves() == approx(direct, rel=0.003)
    assert (waves(0), waves(300)) == approx((4 * direct, 2 * direct), rel=0.03)


def test_the_example_reaches_its_constrained_optimum(design, catamaran):
    study = finwake.optimise(design, budget=14, **QUIET)
    resistance, room = catamaran["resistance"], catamaran["room"]
    truth = minimize(
        lambda x: resistance(*x)["resistance"],
        [28, 2, 7],
        method="SLSQP",
        bounds=[(variable.lower, variable.upper) for variable in study.variables],
        constraints={"type": "ineq", "fun": lambda x: [1.15 - resistance(*x)["draught"], *room(*x).values()]},
    )
    assert study.best.observed == approx(truth.fun, rel=0.03)
    assert study.best_run.outputs["draught"] <= 1.15
    assert all(min(room(**run.values).values()) >= 0 for run in study.runs)
    assert study.report.is_file()
    assert as_task(study.design_path).problem.fingerprint() == as_task(design).problem.fingerprint()


def test_a_function_in_python_is_optimised_resumed_and_imported(tmp_path):
    def problem(**more):
        def power(trim):
            if trim < -0.6:
                raise ValueError("the propeller emerges")
            return 900 + 400 * (trim - 0.4) ** 2

        return finwake.function_problem(power, {"trim": (-1, 1)}, minimise="power", unit="kW", **more)

    study = finwake.optimise(problem(), tmp_path / "first", budget=8, **QUIET)
    assert study.best.variables["trim"] == approx(0.4, abs=0.06)
    assert all("emerges" in run.cause for run in study.failed)
    assert finwake.optimise(problem(), tmp_path / "first", budget=8, **QUIET).runs == study.runs

    second = problem(imported={"old": study.folder})
    assert [(v, e.objective, e.group) for v, e in second.imported] == [
        (approx(run.values), approx(run.objective), "old") for run in study.done
    ]
    with pytest.raises(InputError, match="its own runs"):
        finwake.optimise(second, study.folder)


def test_levels_folder_and_std_reach_the_function_and_back(tmp_path):
    def drag(x, level, folder):
        (folder / level).touch()
        return {"drag": x, "std": 0.1, "mass": 2 if x else math.nan}

    problem = finwake.function_problem(
        drag, {"x": (0, 1)}, minimise="drag", levels=["rough", "fine"], second_objective={"maximise": "mass"}
    )
    found = problem.evaluate(Job({"x": 0.5}, tmp_path / "1", tmp_path))
    assert (found.objective, found.std, found.outputs) == (0.5, 0.1, {"mass": 2})
    assert "nan for mass" in problem.evaluate(Job({"x": 0}, tmp_path / "1", tmp_path, level="rough")).cause
    assert sorted(path.name for path in (tmp_path / "1").iterdir()) == ["fine", "rough"]
    assert (problem.second.name, problem.second.maximise, problem.cheap) == ("mass", True, None)


def test_a_functions_identity_follows_its_code_and_data():
    def made(table):
        return lambda x: table[0] * x

    class Model:
        def __init__(self, scale):
            self.scale = scale

        def __call__(self, x):
            return self.scale * x

    assert identity(made(np.ones(2))) == identity(made(np.ones(2)))
    assert identity(Model(1)) == identity(Model(1))
    different = [made(np.ones(2)), made(np.zeros(2)), made([3]), lambda x: 2 * x, lambda x: 3 * x]
    different += [Model(1), Model(2), partial(made, 1), partial(made, 2)]
    assert len(set(map(identity, different))) == len(different)


def test_a_module_beside_the_file_is_in_the_fingerprint(design):
    (design.parent / "ferry_data.py").write_text("SEATS = 100\n")
    edit(design.parent / "catamaran.py", "import numpy", "import ferry_data\nimport numpy")
    first = as_task(design).problem.fingerprint()
    edit(design.parent / "ferry_data.py", "100", "120")
    assert as_task(design).problem.fingerprint() != first


def test_an_unknown_output_stops_the_study_at_its_first_run(design):
    edit(design, "draught = { max", "draft = { max")
    with pytest.raises(InputError, match=r"line \d+: limits.draft: .* did you mean 'draught'"):
        finwake.optimise(design, **QUIET)
    assert len(finwake.open_study(design.parent / "study").runs) == 1


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("design.toml", 'name = "resistance"', 'name = "resistence"', "did you mean 'resistance'"),
        ("design.toml", '"catamaran.py"', '"cat.py"', "function.file: .*cat.py"),
        ("design.toml", "spacing = {", "gap = {", "takes length, beam_over_draught, gap by name"),
        ("design.toml", "start = 5,", "start = 3.5,", "not legal .tunnel"),
        ("design.toml", "[search]", '[search]\nlevels = ["a", "b"]', "level"),
        ("design.toml", "{ max = 1.15 }", "{}", "give min, max or both"),
        ("catamaran.py", "60_000", "60 / 0", r"catamaran.py, line \d+: ZeroDivisionError"),
        ("catamaran.py", "60_000", "60 t", "not valid Python"),
        ("catamaran.py", "WIDEST - spacing - beam", "WIDEST > spacing + beam", "return a number"),
    ],
)
def test_a_mistake_is_found_before_any_run(design, file, old, new, message):
    edit(design.parent / file, old, new)
    with pytest.raises(InputError, match=message):
        finwake.optimise(design)
    assert not (design.parent / "study").exists()


@pytest.mark.parametrize(
    ("variables", "keywords", "message"),
    [
        ({"x": (0, 1)}, {}, "either minimise or maximise"),
        ({"x": 3}, {"minimise": "y"}, r"give \(min, max\)"),
        ({"x": (1, 0)}, {"minimise": "y"}, "must be below"),
        ({"z": (0, 1)}, {"minimise": "y"}, "takes z by name"),
    ],
)
def test_bad_arguments(variables, keywords, message):
    with pytest.raises(InputError, match=message):
        finwake.function_problem(lambda x: x, variables, **keywords)


@pytest.mark.parametrize(
    "cost",
    [
        lambda x, y: 100 if x + y > 1.25 else (x - 0.5) ** 2 + (y - 0.6) ** 2,
        lambda x, y: (x - 0.5) ** 2 + (y - 0.6) ** 2 + 1e9 * max(x + y - 1.25, 0) ** 2,
        lambda x, y: 10 ** (12 * math.hypot(x - 0.5, y - 0.6)) - 1,
    ],
    ids=["cliff", "steep penalty", "many decades"],
)
def test_without_noise_the_winner_is_the_best_run_as_it_was_seen(tmp_path, cost):
    problem = finwake.function_problem(cost, {"x": (0, 1, 0.2), "y": (0, 1, 0.2)}, minimise="cost")
    study = finwake.optimise(problem, tmp_path, budget=14, **QUIET)
    assert study.best.objective == study.best.observed == min(run.objective for run in study.done)
    assert study.best.objective < 0.1 * cost(0.2, 0.2)


@pytest.mark.parametrize("kind", ["CubicSpline", "PchipInterpolator", "interp1d", "Polynomial", "grid"])
def test_the_data_within_another_modules_object_are_in_the_fingerprint(kind):
    from scipy import interpolate

    makers = {
        "Polynomial": lambda x, y: np.polynomial.Polynomial.fit(x, y, 2),
        "grid": lambda x, y: interpolate.RegularGridInterpolator([x], y),
    }

    def fingerprint(powers):
        curve = (makers.get(kind) or getattr(interpolate, kind))([0, 1, 2, 3], powers)
        return finwake.function_problem(
            lambda trim: curve([trim])[0], {"trim": (0, 3)}, minimise="p"
        ).fingerprint()

    assert (
        fingerprint([904, 901, 900, 901])
        == fingerprint([904, 901, 900, 901])
        != fingerprint([701, 700, 701, 704])
    )


def test_what_a_file_prints_stays_out_of_the_json(design, capsys):
    edit(design.with_name("catamaran.py"), "\ndef ", '\nprint("ship data loaded")\n\ndef ')
    as_task(design)
    assert tuple(capsys.readouterr()) == ("", "ship data loaded\n")
