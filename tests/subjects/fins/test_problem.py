"""Real OpenFOAM runs on the draft mesh."""

import json
import re
import subprocess
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

import finwake
from finwake.cases import fins as fin_cases
from finwake.cases.mesh.finblock import MeshError
from finwake.cases.runner import force_history, times
from finwake.cli import main
from finwake.study.problem import Job
from finwake.subjects.fins.problem import FinProblem, fin_setup

pytestmark = [pytest.mark.openfoam, pytest.mark.usefixtures("openfoam")]


def design_file(folder, cfd="tolerance = 0.02", **replacements):
    text = (files("finwake.examples") / "twin-rudder-fin.toml").read_text("utf-8")
    text = text.replace('level = "coarse"', f'level = "draft"\n{cfd}\n')
    for key, value in replacements.items():
        text, count = re.subn(rf"(?m)^{key} = .*$", f"{key} = {value}", text)
        assert count == 1
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "design.toml").write_text(text, "utf-8")
    return folder / "design.toml"


def evaluate(folder, values=None, **settings):
    design = finwake.load_design(design_file(folder, **settings))
    return FinProblem(design).evaluate(Job(values or design.start, folder / "case", folder / "shared"))


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


def test_a_tiny_study_under_one_model_warns_resumes_and_reports(tmp_path, capsys):
    fixed = {"twist": 0, "camber": 0.04, "thickness": 0.15, "taper": 0.25, "seed": "0\nkeep_fields = true"}
    design = design_file(tmp_path / "a ship's folder", "tolerance = 0.02\nstress_limiter = 0.4", **fixed)
    assert command("optimise", design, "--budget", 1, "--jobs", 1) == 0
    first = finwake.open_study(design.parent / "study").runs
    capsys.readouterr()
    assert command("optimise", design, "--budget", 2, "--jobs", 1, "--json") == 0
    answer, study = json.loads(capsys.readouterr().out), finwake.open_study(design.parent / "study")
    assert (answer["evaluations"], answer["failed"]) == (2, 0)
    assert list(study.runs[:1]) == list(first)
    assert answer["best"]["variables"] in [run.values for run in study.runs]
    assert answer["best"]["std"] > 0 and answer["best"]["interval"] is None
    assert "one turbulence model, raised-sst" in answer["notes"][0]
    assert [run.outputs["warm_start"] for run in study.runs] == [0, 1]
    for run in study.runs:
        assert run.objective == pytest.approx(run.outputs["bare_drag_N"] - run.outputs["drag_N"])
        assert len(force_history(run.folder)) < 300, "the run was not stopped early"
    assert "Surface pressure" in Path(answer["report"]).read_text("utf-8")


def test_under_several_models_the_answer_has_an_interval_and_its_case_runs_alone(tmp_path, capsys):
    models = ["quadratic-k-epsilon", "spalart-allmaras"]
    known = {"hub_ratio": 0.18, "kt": 0.1457, "top_deficit": 0.45, "top_width": 0.4, "centre_deficit": 0.35}
    design = design_file(tmp_path, f"tolerance = 0.05\nmodels = {models}", **known)
    assert command("optimise", design, "--budget", 1, "--jobs", 1) == 0
    assert capsys.readouterr().out.splitlines()[1].startswith("power saved")
    study = finwake.open_study(tmp_path / "study")
    best = study.best
    assert list(best.models) == models and list(best.confirmed) == ["draft", "coarse"]
    assert all(0 < best.interval[0] < gain < best.interval[1] for gain in best.models.values())
    assert list(best.assumptions) == ["propeller.kq", "wake.upflow", "cfd.turbulence_intensity"]
    low, high = best.assumptions["cfd.turbulence_intensity"]
    assert low > 200 and high < -200, "turbulence wears the swirl away"
    saved = best.description
    assert (
        0 < saved["power_saving_share_low"] < saved["power_saving_share"] < saved["power_saving_share_high"]
    )
    page = study.report.read_text("utf-8")
    assert "Where the doubt lies" in page and "Separation" in page and "Not shown" not in page
    assert not list(study.folder.glob("shared/*/coarse-*/**/polyMesh"))
    case = study.best_run.folder
    (case / "system/controlDict").write_text(
        (case / "system/controlDict").read_text().replace(" 300;", " 2;")
    )
    subprocess.run([case / "Allrun"], check=True, env={"PATH": "/usr/bin:/bin"})
    assert len(force_history(case)) == 2


def test_a_mirrored_propeller_gives_the_mirrored_result(tmp_path):
    shape = {"cfd": "", "twist": 5, "camber": 0.03}
    right = evaluate(tmp_path / "right", port_angle=9, starboard_angle=-5, **shape).outputs
    left = evaluate(tmp_path / "left", hand='"left"', port_angle=-5, starboard_angle=9, **shape).outputs
    assert left["drag_N"] == pytest.approx(right["drag_N"], rel=0.005)
    assert left["bare_drag_N"] == pytest.approx(right["bare_drag_N"], rel=0.005)
    for one, other in (("port", "starboard"), ("starboard", "port")):
        assert left[f"{one}_fin_thrust_N"] == pytest.approx(right[f"{other}_fin_thrust_N"], abs=30)
    assert abs(right["port_fin_thrust_N"] - right["starboard_fin_thrust_N"]) > 100


def test_fins_gain_nothing_without_swirl(tmp_path):
    assert evaluate(tmp_path, kq="0", upflow="0", port_angle="2", starboard_angle="-2").objective < 0


def test_a_case_runs_alone_and_by_the_command(tmp_path, capsys):
    case = tmp_path / "my case"
    assert command("case", design_file(tmp_path, cfd="max_iterations = 3"), "-o", case) == 0
    subprocess.run([case / "Allrun"], check=True, env={"PATH": "/usr/bin:/bin"})
    alone = force_history(case)
    assert (len(alone), [path.name for path in times(case)]) == (3, ["3"])
    capsys.readouterr()
    assert command("run", case, "--json") == 0
    assert json.loads(capsys.readouterr().out)["status"] == "unsettled"
    assert force_history(case) == pytest.approx(alone)

    import pyvista

    assert "fin_port" in pyvista.OpenFOAMReader(case / "case.foam").read()["boundary"].keys()  # noqa: SIM118


def test_a_timeout_is_a_result_with_its_cause(tmp_path):
    evaluation = evaluate(tmp_path, cfd='timeout = "0.3 s"')
    assert evaluation.objective is None
    assert "timed out" in evaluation.cause


def test_a_design_that_a_parent_cannot_reach_becomes_a_parent(tmp_path, monkeypatch):
    design = finwake.load_design(design_file(tmp_path))
    deform = fin_cases.Parent.deform

    def first_parent_fails(parent, assembly, case):
        if parent.folder.name == "draft-1":
            raise MeshError("folded")
        return deform(parent, assembly, case)

    monkeypatch.setattr(fin_cases.Parent, "deform", first_parent_fails)
    for sweep in (40, 41):
        parent, quality = fin_cases.fit(
            fin_setup(design),
            tmp_path / "shared",
            design.assembly(),
            design.assembly({"sweep": sweep}),
            tmp_path / "c",
        )
        assert (parent.folder.name, quality.faults) == ("draft-2", ())
    assert json.loads((parent.folder / "design.json").read_text())["sweep"] == 40


def test_a_folded_mesh_fails_its_check(tmp_path):
    design = finwake.load_design(design_file(tmp_path))
    setup, case = fin_setup(design), tmp_path / "case"
    fin_cases.fit(setup, tmp_path / "shared", design.assembly(), design.assembly(), case)
    path = case / "constant/polyMesh/points"
    data = bytearray(path.read_bytes())
    data[-2 - 24 * 5000 : -2 - 24 * 4999] = np.array([50.0, 50, 50]).tobytes()
    path.write_bytes(data)
    with pytest.raises(MeshError, match="fails its check"):
        setup.checked(case, design.assembly())


def test_a_missing_solver_is_one_message_before_any_meshing(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "empty"))
    monkeypatch.setenv("FINWAKE_OPENFOAM", "pinned")
    design = design_file(tmp_path / "ship")
    for name in ("optimise", "case"):
        assert command(name, design) == 2
        assert capsys.readouterr().err.count("finwake doctor --install") == 1
    assert list(design.parent.iterdir()) == [design]
