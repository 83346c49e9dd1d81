import json
import pickle
from importlib.resources import files

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from finwake.cli._common import guarded
from finwake.cli.rudder import rudder
from finwake.errors import InputError
from finwake.ship.rudder_curves import read_curves
from finwake.study.loop import search
from finwake.subjects.registry import as_task
from finwake.subjects.rudder.assessment import assess
from finwake.subjects.rudder.curves import curves_of_runs
from finwake.subjects.rudder.design import load_rudder
from finwake.subjects.rudder.problem import rudder_problem
from finwake.subjects.rudder.report import winner_section

EXAMPLES = files("finwake.examples")
STOCK = "stock = { min = 0.2, max = 0.5 }"
PROPELLER = """wake_fraction = 0
[propeller]\ndiameter = 0.2\nhand = "right"\nrevolutions = 8\nkt = 0.2\nkq = 0.025\n[water]"""


@pytest.fixture
def edited(tmp_path):
    def write(*changes):
        text = (EXAMPLES / "flap-rudder.toml").read_text()
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "design.toml").write_text(text)
        return tmp_path / "design.toml"

    return write


def command(*arguments):
    app = typer.Typer()
    app.command()(guarded(rudder))
    done = CliRunner().invoke(app, [*map(str, arguments), "--json"])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def run(lift, torque, settled=1.0, scatter=0.0):
    loads = {"lift": lift, "drag": 0.3 * lift**2, "stock_torque": torque, "hinge_moment": 0.02 * lift}
    return loads | {f"{name}_std": scatter * loads[name] for name in loads} | {"settled": settled}


def test_the_command_maps_a_fin_designs_twins_and_leaves_nothing_stale(edited, tmp_path):
    folder = tmp_path / "out"
    twins = command(EXAMPLES / "twin-rudder-fin.toml", "-o", folder)
    assert abs(twins["toe_deg"]) < 5
    assert any("fishtail" in caution for caution in twins["cautions"])
    assert twins["curves"]["status"][-1] == "ok"  # so short a fishtail holds its flow beyond 35 degrees
    assert (folder / "twin-map.csv").is_file()
    single = command(edited(('"Flap rudder"', '"<b>"')), "-o", folder)
    assert not (folder / "twin-map.csv").exists()
    assert read_curves(folder / "curves.csv").lift.max() == pytest.approx(single["CLmax"])
    assert "&lt;b&gt;" in (folder / "report.html").read_text()


def test_a_slipstream_is_faster_and_close_twins_collide(edited):
    behind = assess(load_rudder(edited(("[water]", PROPELLER)))).curves
    assert not behind.open_water
    assert behind.speed > 1.3 * 0.69
    helms = assess(load_rudder(edited((STOCK, "stock = 0.3\nspacing = 0.12")))).twins.helms
    rows = helms.set_index(["port_helm_deg", "starboard_helm_deg"])
    assert rows.loc[(-35, -35), "status"] == "collide"
    assert rows.loc[(10, -10), "side_force_N"] > 0
    assert rows.loc[(10, 10), "side_force_N"] == pytest.approx(0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (STOCK, "stock = 0.45", r"line \d+: rudder.stock: lies in the flap"),
        (STOCK, "spacing = 0.2", "rudder.stock: places twin"),
        (STOCK, 'formula = "fujii"', "rudder.formula"),
        ("gap = 0", "gap = 0.001", "flap.gap"),
        ("gap = 0", 'law = "table"', "flap.table"),
        ("gap = 0", "hinge = 0.8", "flap.hinge"),
        ("[0, 5, 10, 15, 20, 25]", "[0, 10]", "rudder.angles"),
        ('"mu"', '"lift"', "no output 'lift'"),
        ("budget = 12", "angles = [25]", "search.angles"),
    ],
)
def test_bad_input_is_named(edited, old, new, message):
    with pytest.raises(InputError, match=message):
        as_task(edited((old, new)))


def test_cases_are_shared_only_where_the_flow_is_the_same(edited):
    def settings(*changes):
        return load_rudder(edited(*changes)).case_settings()

    assert settings() == settings((STOCK, "stock = 0.25"), ("start = 1 }", "start = 2 }"))
    for change in (("0.69", "0.7"), ("0020", "0018"), ("gap = 0", "gap = 0.01"), ("[water]", PROPELLER)):
        assert settings(change) != settings()


def test_an_evaluation_runs_few_angles_and_marks_doubtful_ones(edited):
    problem = pickle.loads(pickle.dumps(rudder_problem(load_rudder(edited()))))
    assert problem.angles == [10, 25]
    assert rudder_problem(load_rudder(edited(('"mu"', '"CLmax"')))).angles == [25]
    json.dumps(problem.fingerprint())
    steady = problem.evaluation({}, {10: run(0.6, 0.04), 25: run(1.4, 0.2)}, "draft")
    assert 0.3 < steady.outputs["stock"] < 0.5
    assert (steady.std, steady.outputs["settled"]) == (0, 1)
    shaky = problem.evaluation({}, {10: run(0.6, 0.04), 25: run(1.4, 0.2, 0, 0.02)}, "draft")
    assert shaky.std > 0
    assert not shaky.outputs["settled"]
    assert problem.evaluation({}, {10: run(0.6, 0.04), 25: run(1.4, 0.2, 0, 0.3)}, "draft").objective is None
    runs = {-10: run(-0.6, 0), 0: run(0, 0), 10: run(0.6, 0, 0), 20: run(0.5, 0), 30: run(0.7, 0)}
    status = curves_of_runs(problem.design, None, runs, "draft").status
    assert status == ("ok", "ok", "unsettled", "stalled", "stalled")


def test_the_formulas_alone_find_a_winner_within_the_limits(edited, tmp_path):
    problem = rudder_problem(load_rudder(edited(("min = 1.2", "min = 1.6"))))
    study = search(problem, tmp_path / "study", budget=1, cfd=False, progress=None)
    assert study.best.description["CLmax"] == pytest.approx(1.61, abs=0.01)
    assert 0.2 <= study.best.description["stock"] <= 0.5
    assert study.best.objective > problem.cheap({"flap_ratio": 0.3, "angle_ratio": 2})
    assert "stock" in [headline.label for headline in winner_section(study, problem.design).headlines]
    assert "stock lies at" in study.notes[-1]
    hopeless = rudder_problem(load_rudder(edited(("min = 1.2", "min = 3"))))
    with pytest.raises(InputError, match="no design meets"):
        search(hopeless, tmp_path / "other", budget=1, cfd=False)


def plain_rudder(shell, speed, **keys):
    shape = {"section": '"NACA 0015"', "height": 1, "stock": 0.25, "angles": [0, 20, 45]} | keys
    lines = [f"{key} = {value}" for key, value in shape.items()]
    shell.json(
        "rudder", shell.write("\n".join(["format = 2", "[ship]", f"speed = {speed}", "[rudder]", *lines]))
    )
    return pd.read_csv(shell.folder / "rudder" / "curves.csv").set_index("helm_deg")["CL"]


def test_stall_follows_aspect_ratio_thickness_and_reynolds_number(shell):
    lift = plain_rudder(shell, 3.2, chord=1)
    assert lift.max() == pytest.approx(1.26, abs=0.04) and lift.idxmax() == pytest.approx(38, abs=3)
    assert plain_rudder(shell, 3.2, chord=1, height=3).idxmax() == pytest.approx(23, abs=2)
    assert plain_rudder(shell, 0.3, chord=1).idxmax() < 30
    assert plain_rudder(shell, 3.2, chord=1, section='"NACA 0009"').max() < 0.9


@pytest.mark.parametrize(("top", "bottom", "lift"), [(3, 3, 0.827), (4, 2, 0.762)])
def test_a_square_tips_cross_flow_grows_with_the_taper(shell, top, bottom, lift):
    found = plain_rudder(shell, 7, section='"NACA 0018"', height=4.5, top_chord=top, bottom_chord=bottom)
    assert found[20] == pytest.approx(lift, abs=0.002)


def test_a_fishtail_has_more_lift_than_a_plain_section(shell):
    plain = plain_rudder(shell, 5, chord=1, section='"NACA 0022"')
    flared = plain_rudder(shell, 5, chord=1, section='{ shape = "fishtail", thickness = 0.22 }')
    assert 1.03 < flared[10] / plain[10] < 1.22 and flared.max() > 1.15 * plain.max()
