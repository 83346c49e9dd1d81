"""Fins at several operating points, and the limits, levels and imported data of their design files."""

from importlib.resources import files

import pytest
from pytest import approx

import finwake
from finwake.empirical.lifting import root_station
from finwake.errors import InputError
from finwake.postproc.pressure import surface_pressure
from finwake.study.problem import Finished, Job
from finwake.study.records import Best
from finwake.subjects.fins import report
from finwake.subjects.fins.operating import OperatingFins
from finwake.subjects.fins.problem import FinProblem
from finwake.subjects.registry import as_task

EXAMPLE = (files("finwake.examples") / "vlcc.toml").read_text()
POINTS = """
[operating.loaded]
weight = 3
[operating.slow]
weight = 1
speed = "7.7 kn"
revolutions = 0.559
"""
TANK = "Sweep [deg];port_angle;starboard_angle;Gain [kN];std\n25;8;-4;30,5;0,5\n10;6;-2;28,0;\n"
IMPORT = """
[imported.tank]
path = "tank.csv"
objective = "Gain"
std = 100
values = { taper = 0.25 }
"""


@pytest.fixture
def load(tmp_path):
    def load(more="", text=EXAMPLE, tank=TANK):
        (tmp_path / "tank.csv").write_text(tank)
        (tmp_path / "design.toml").write_text(text + more)
        return finwake.load_design(tmp_path / "design.toml")

    return load


def test_one_point_is_the_plain_problem_whatever_else_is_asked(load):
    plain = FinProblem(load())
    more = 'levels = ["draft"]\n[limits]\nfin_area_m2 = { max = 8 }\n[cluster]\nranks = 1\n'
    problem = OperatingFins(load(more + '[second_objective]\nminimise = "root_bending_Nm"\n' + IMPORT))
    assert problem.fingerprint() == plain.fingerprint()
    assert problem.describe(3e4, 1e3) == approx(plain.describe(3e4, 1e3))
    assert (problem.levels, problem.limits) == (("draft", "coarse"), {"fin_area_m2": (None, 8)})
    assert (problem.second.unit, problem.second.maximise) == ("Nm", False)
    assert OperatingFins(load()).levels == ("coarse",)


def test_half_the_speed_has_a_quarter_of_the_thrust_and_an_eighth_of_the_power(load):
    plain, problem = FinProblem(load()), OperatingFins(load(POINTS))
    start, force, power = plain.design.start, 0.75 + 0.25 / 4, 0.75 + 0.25 / 8
    assert problem.cheap(start) == approx(force * plain.cheap(start), rel=0.01)
    one, both = plain.describe(3e4, None), problem.describe(force * 3e4, None)
    assert both == approx(one | {"power_saving_kW": power * one["power_saving_kW"]})
    share, _ = report.readings(problem.design, Best(start, force * 3e4, None, 0, 1, "cheap"))
    assert f"{100 * one['thrust_share']:.2f} %" in repr(share) and "loaded 75 %, slow 25 %" in repr(share)
    assert problem.fingerprint() != OperatingFins(load(POINTS.replace("= 3", "= 2"))).fingerprint()


def test_a_points_own_survey_and_a_table_are_kept_with_the_study(load, tmp_path):
    rows = [f"{radius},{angle},0.6" for radius in (0.3, 0.7, 1.1) for angle in range(0, 181, 30)]
    (tmp_path / "wake.csv").write_text("\n".join(["r/R,angle,Vx", *rows]))
    survey = (
        'wake.survey = { file = "wake.csv", propeller_working = false, zero = "top", angles = "clockwise" }'
    )
    design, study = load(POINTS + survey + IMPORT), tmp_path / "study"
    study.mkdir()
    as_task(design).keep(study)
    for name in ("wake.csv", "tank.csv"):
        (tmp_path / name).unlink()
    kept = finwake.load_design(study / "design.toml")
    assert [point.design.inputs.survey is None for point in kept.points] == [True, False]
    assert OperatingFins(kept).fingerprint() == OperatingFins(design).fingerprint()
    (values, first), (_, second) = kept.goals.imported
    assert values == {"sweep": 25, "taper": 0.25, "port_angle": 8, "starboard_angle": -4}
    assert (first.objective, first.std, first.group, second.std) == (30500, 500, "tank", 100)


@pytest.mark.parametrize(
    ("more", "tank", "message"),
    [
        (POINTS.replace("revolutions = 0.559", ""), TANK, "operating.slow.kt: missing; J is"),
        (POINTS.replace("7.7 kn", "7.7 m"), TANK, r"line \d+: operating.slow.speed: 'm' is a unit of length"),
        (POINTS + "kt = 0.15\nkq = 0.19", TANK, "operating.slow.kq: .* divide it by ten"),
        (POINTS.replace("slow", '"../slow"'), TANK, "will not do as a name"),
        ("[operating.slow]\nweight = 1", TANK, "has one point"),
        ('levels = ["fine"]', TANK, "search.levels"),
        ("[limits]\nfin_area = { max = 3 }", TANK, "did you mean 'fin_area_m2'"),
        (IMPORT.replace("values", "#"), TANK, "no column for 'taper'"),
        (IMPORT, TANK.replace("[kN]", "[kW]"), "is in kW; convert it to N"),
        (IMPORT, TANK.replace("[deg]", "[rad]"), "far outside the range"),
        (IMPORT, TANK.replace("std", "span").replace("28,0;", "28,0;2,3"), "span is not 2.3 in every row"),
        (IMPORT.replace("tank.csv", "."), TANK, "imported.tank.path"),
    ],
)
def test_mistakes(load, more, tank, message):
    with pytest.raises(InputError, match=message):
        load(more, tank=tank)


@pytest.mark.openfoam
def test_each_point_has_its_own_bare_run_and_warm_start(load, tmp_path, openfoam):
    more = '[cfd]\nlevel = "draft"\ntolerance = 0.1\n[limits]\ncavitation_margin_Pa = { min = 0 }\n'
    problem = OperatingFins(design := load(more + POINTS))
    first = problem.evaluate(Job(design.start, tmp_path / "1", tmp_path / "shared"))
    outputs = first.outputs
    assert 0.7 < outputs["fin_area_m2"] / (2.3 * (4 + 1)) < 0.85  # The rudders hide the rest.
    assert first.objective == approx(0.75 * outputs["loaded_gain_N"] + 0.25 * outputs["slow_gain_N"])
    for name in ("root_bending_Nm", "lowest_pressure_Pa"):
        assert outputs[name] == outputs[f"loaded_{name}"] == approx(4 * outputs[f"slow_{name}"], rel=0.1)

    reserve = 101325 + 1026.02 * 9.80665 * design.resolved.shaft_depth - 1671
    assert outputs["cavitation_margin_Pa"] == approx(reserve + outputs["lowest_pressure_Pa"], abs=2)
    assert outputs["slow_cavitation_margin_Pa"] == approx(reserve + outputs["slow_lowest_pressure_Pa"], abs=2)
    cheap = finwake.estimate(design).cavitation.lowest_pressure_Pa
    assert cheap == approx(outputs["lowest_pressure_Pa"], rel=0.3)
    # A run made before the limit was set has its pressure read from its fields.
    earlier = {key: value for key, value in outputs.items() if not key.endswith("_Pa")}
    assert problem.restated(earlier, tmp_path / "1") == approx(outputs, rel=2e-7)  # in single precision

    # The pressure on the faces gives the same moment by another way.
    pressure, moments = surface_pressure(tmp_path / "1/loaded", patches=["fin_*"]), []
    root = design.rudder.spacing / 2 - root_station(design.assembly().rudder)
    for patch, y in (("fin_port", -root), ("fin_starboard", root)):
        load = pressure.load(patch)
        moments.append(abs(load["moment"][0] - y * load["force"][2]))
        assert pressure.faces.query("patch == @patch")["y"].mean() * y > 0
    assert outputs["root_bending_Nm"] == approx(max(moments), rel=0.03)

    finished = [Finished(design.start, tmp_path / "1", first)]
    job = Job(design.start, tmp_path / "2", tmp_path / "shared", finished)
    assert (outputs["warm_start"], OperatingFins(design).evaluate(job).outputs["warm_start"]) == (0, 1)
    section = report.pressure(design, Best(design.start, 0, 0, 0, 1, "cfd"), tmp_path / "1")
    assert "operating point loaded" in section.text and section.picture
