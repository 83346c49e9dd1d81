import csv
import json
import re
import shutil
import subprocess
import warnings
from dataclasses import dataclass, replace
from importlib.resources import files

import numpy as np
import pytest
from typer.testing import CliRunner

from finwake.cases import selftest
from finwake.cli import app
from finwake.errors import FinwakeError
from finwake.report import views, write_report
from finwake.report.page import measured
from finwake.report.search import illegal_ranges
from finwake.study.loop import search
from finwake.study.problem import Objective, Problem, Variable
from finwake.study.records import Run, Search
from finwake.study.store import claim
from finwake.study.strategy import Strategy
from finwake.subjects.fins import report as fins
from finwake.subjects.fins.loading import load_design
from finwake.subjects.fins.problem import FinProblem

HOSTILE = "=1+1 <script>alert(1)</script> $\\bad$"


@dataclass(frozen=True)
class Parabola(Problem):
    variables = (Variable(HOSTILE, 0, 1, 0.1),)
    objective = Objective("height", "m")

    def evaluate(self, job):
        raise AssertionError("a report makes no run")

    def cheap(self, values):
        return 1 - (values[HOSTILE] - 0.6) ** 2


def record_study(folder, results):
    strategy = Strategy(Parabola(), 0)
    runs = [
        Run(
            n,
            {HOSTILE: x},
            "done",
            objective=y,
            std=0.01,
            cheap=Parabola().cheap({HOSTILE: x}),
            fingerprint="a",
        )
        for n, (x, y) in enumerate(results, 1)
    ]
    runs.append(Run(len(runs) + 1, {HOSTILE: 1.0}, "failed", cause=HOSTILE, fingerprint="a"))
    record = Search(HOSTILE, "cfd", Parabola.variables, Parabola.objective, "a", budget=9)
    with claim(folder) as store:
        store.begin(replace(record, best=strategy.winner(runs)), strategy.samples())
        store.save(*runs)
    return folder


def headings(page):
    return re.findall(r"<h2>(.*?)</h2>", page)


def test_any_study_has_a_report_in_which_text_stays_text(tmp_path):
    results = [(0.1, -0.24), (0.3, -0.08), (0.5, -0.01), (0.6, 0.01), (0.9, -0.1)]
    page = write_report(record_study(tmp_path / "study", results)).read_text()
    assert headings(page) == ["The answer", "Search history", "Responses", "Diagnostics", "Runs"]
    assert "<script" not in page and "Run 6: =1+1 &lt;script&gt;" in page
    assert "unfinished: 6 of 9" in page
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)', page))
    with (tmp_path / "study" / "runs.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert (rows[0]["objective"], rows[0]["'" + HOSTILE], rows[-1]["cause"]) == (
        "-0.24",
        "0.1",
        "'" + HOSTILE,
    )


def test_a_study_with_no_result_says_so_and_drops_an_older_winner(tmp_path):
    study = record_study(tmp_path / "study", [])
    (study / "best.step").touch()
    done = CliRunner().invoke(app, ["report", str(study), "-o", str(tmp_path / "copy"), "--json"])
    assert json.loads(done.stdout)["step"] is None
    assert "no answer yet" in (tmp_path / "copy" / "report.html").read_text()
    assert CliRunner().invoke(app, ["report", str(tmp_path / "copy")]).exit_code == 2


@pytest.fixture
def design(tmp_path):
    path = tmp_path / "design.toml"
    path.write_text((files("finwake.examples") / "twin-rudder-fin.toml").read_text())
    return path


def test_the_cheap_answer_is_labelled_and_reported_without_opengl(design, monkeypatch):
    loaded = load_design(design)

    class Bowl(FinProblem):
        cheap = staticmethod(lambda values: 3000 - sum(value**2 for value in values.values()))

    study = search(Bowl(loaded), design.parent / "study", budget=1, cfd=False, progress=None)
    shutil.copy(design, study.folder)

    def crash(*_, **__):
        raise FinwakeError("VTK failed: crashed with status -11")

    monkeypatch.setattr(views, "call_isolated", crash)
    with pytest.warns(UserWarning, match="more plainly"):
        page = write_report(study.folder).read_text()
    assert headings(page)[:11] == [
        "The answer",
        "In service",
        "Where the gain comes from",
        "Geometry",
        "Cavitation",
        "Slipstream",
        "Responses",
        "Diagnostics",
        "Clearance",
        "Scantlings",
        "Runs",
    ]
    assert "No CFD was run" in page and "±" not in page and f"{study.best.objective:,.0f} N" in page
    assert page.count("<img") == 5
    assert (study.folder / "best.step").read_text().count("MANIFOLD_SOLID_BREP") == 2


def test_rudders_that_never_turn_have_a_clearance_without_a_map():
    design = load_design(files("finwake.examples") / "channel-test.toml")
    assert design.clearance.inboard == design.clearance.outboard == 0
    section = fins.clearance(design, design.assembly())
    assert section.picture.startswith(b"\x89PNG")
    assert [row[0] for row in section.table.rows] == ["fin-fin", "rudder-rudder"]


def test_the_geometry_command_writes_its_files_and_spares_the_users(design):
    from matplotlib.image import imread

    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        done = CliRunner().invoke(
            app, ["geometry", str(design), "--helm", "-10", "70", "--format", "obj", "--json"]
        )
    result = json.loads(done.stdout)
    assert set(result["files"]) == {"step", "stl", "obj", "picture"}
    assert result["helm"] == {"port": -10, "starboard": 70}
    assert result["clearance"]["distance"] >= result["clearance"]["minimum"]
    red, _, blue = imread(result["files"]["picture"]).transpose(2, 0, 1)[:3]
    assert np.mean(red - blue > 0.3) > 0.005, "the orange fins are not in the picture"
    assert CliRunner().invoke(app, ["geometry", str(design), "-o", str(design.parent)]).exit_code == 2


@pytest.mark.openfoam
def test_wall_pressure_is_read_from_the_last_time_of_a_binary_case(openfoam, tmp_path):
    case = shutil.copytree(selftest.CASE, tmp_path / "case")
    walls = (
        "rudder_port { type wall; faces ((0 4 7 3)); } rudder_starboard { type wall; faces ((0 1 5 4)); } "
        "fin_starboard { type wall; faces ((3 7 6 2)); } sides { type patch; faces ("
    )
    for file in case.glob("*/*"):
        text = (
            file.read_text().replace("outlet", "fin_port").replace("writeFormat ascii", "writeFormat binary")
        )
        text = text.replace("sides { type patch; faces ((0 4 7 3) (0 1 5 4) (3 7 6 2)", walls)
        file.write_text(
            text.replace("    sides {", '    ".*" {').replace(
                "internalField uniform 2", "internalField uniform 0"
            )
        )
    for program in ("blockMesh", "simpleFoam"):
        subprocess.run([program], cwd=case, env=openfoam.environment(), check=True, capture_output=True)
    (case / "case.foam").touch()
    points, triangles, parts, pressure = views._read_walls(case)
    assert np.bincount(parts).tolist() == [18] * 4
    assert pressure[parts == 2] == pytest.approx(2)
    assert points[triangles[parts == 2], 0] == pytest.approx(0.01)
    assert np.all(pressure[parts == 0] != 0), "these are the starting values"


def test_a_deleted_case_is_named(tmp_path):
    with pytest.raises(FinwakeError, match="007 is no longer"):
        views.pressure_picture(tmp_path / "007", 1025)


def test_illegal_ranges_end_where_the_limit_is():
    found = illegal_ranges(np.linspace(0, 1, 11), lambda x: 0.13 < x < 0.52 or 0.68 < x < 0.97)
    assert np.array(found) == pytest.approx(np.array([(0, 0.13), (0.52, 0.68), (0.97, 1)]), abs=1e-3)


@pytest.mark.parametrize(
    ("value", "std", "text"),
    [(4321.7, 234.0, "4,320 ± 230 N"), (0.3612, 0.00996, "0.361 ± 0.010 N"), (4321.7, None, "4,322 N")],
)
def test_no_more_figures_are_shown_than_are_known(value, std, text):
    assert measured(value, std, "N") == text
