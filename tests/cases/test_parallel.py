"""Real runs on two MPI ranks, and a real solver that runs out of room."""

import json
import resource
import subprocess
import sys
from importlib.resources import files

import numpy as np
import pytest
from foamlib import FoamFieldFile

from finwake.cases.runner import log_of, mean_y_plus, run_case, saved_verdict, times
from finwake.cases.starts import warm_start
from finwake.cases.turbulence import FIN_MODELS
from finwake.cli import main
from finwake.errors import InputError

pytestmark = pytest.mark.openfoam


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


@pytest.fixture(scope="module")
def case(tmp_path_factory, openfoam):
    folder = tmp_path_factory.mktemp("parallel") / "a ship's folder"
    folder.mkdir()
    text = (files("finwake.examples") / "twin-rudder-fin.toml").read_text("utf-8")
    (folder / "design.toml").write_text(text.replace('level = "coarse"', 'level = "draft"'), "utf-8")
    assert command("case", folder / "design.toml", "--bare") == 0
    return folder / "case"


def change_rule(case, **changes):
    rule = json.loads((case / "stopping.json").read_text())
    (case / "stopping.json").write_text(json.dumps(rule | changes))


def test_two_ranks_agree_with_one_and_leave_a_whole_case(case, openfoam, tmp_path):
    change_rule(case, tolerance=250.0)  # a hundredth of the drag
    alone, cells = run_case(case, openfoam), len(FoamFieldFile(case / "0/U").internal_field)
    assert command("run", case, "--ranks", 2) == 0
    assert "nProcs : 2" in log_of(case).read_text()
    assert saved_verdict(case).status == alone.status == "settled"
    assert saved_verdict(case).force == pytest.approx(alone.force, abs=250)
    (last,) = times(case)
    assert int(last.name) < 100, "the run was not stopped"
    assert np.shape(FoamFieldFile(last / "p").internal_field) == (cells,)
    assert warm_start(tmp_path, case, FIN_MODELS[0]) and mean_y_plus(case, "rudder") > 0
    assert not list(case.glob("processor*"))


def test_without_mpirun_the_case_is_untouched(case, openfoam, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    before = sorted(case.rglob("*"))
    with pytest.raises(InputError, match="need mpirun"):
        run_case(case, openfoam, 2)
    assert sorted(case.rglob("*")) == before


def test_a_solver_that_cannot_save_gives_no_verdict(case):
    change_rule(case, iterations=1)
    done = subprocess.run(
        [sys.executable, "-B", "-m", "finwake", "run", case],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (1, f"error: {case}: File too large\n")
    assert saved_verdict(case) is None
