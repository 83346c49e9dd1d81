"""A user's own case, with the real solver. Scripts stand in for it only to provoke faults."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from pytest import approx

import finwake
from finwake.cli import main
from finwake.errors import InputError
from finwake.study.problem import Job
from finwake.subjects.own.entries import locate, replaced
from finwake.subjects.registry import as_task

solver = pytest.mark.openfoam

DICTIONARY = b"""FoamFile { version 2.0; format ascii; class volVectorField; object U; }
#include "more"
speed 2; // 2 knots
nu [0 2 -1 0 0 0 0] 2;
half #eval{ $speed / 2 };
back -$speed;
same ${speed};
points 2((2 2 2) (2 $speed -2));
ramp table ((0 (2 2 2)) (2 (2 2 2)));
boundary ( inlet { radius 2; } );
alpha.water { level 2.0; }
internalField uniform (2 2 2);
boundaryField { "(a|b)" { value uniform (2 2 2); meanValue constant 2; } }
"""


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def evaluate(design, level=None):
    problem, folder = as_task(design).problem, design.parent / "run"
    shutil.rmtree(folder, ignore_errors=True)
    return problem.evaluate(Job({"nose": 2.0, "tail": 4.0}, folder, design.parent, level=level))


@pytest.fixture
def design(tmp_path, capsys):
    assert command("init", "own-case", tmp_path / "a ship's strut") == 0
    capsys.readouterr()
    return tmp_path / "a ship's strut" / "design.toml"


@pytest.mark.parametrize(
    ("entry", "before", "after"),
    [
        ("speed", "speed 2;", "speed -0.125;"),
        ("nu", "0] 2;", "0] -0.125;"),
        ("points/1/z", "$speed -2)", "$speed -0.125)"),
        ("points/0/1", "2((2 2 2)", "2((2 -0.125 2)"),
        ("ramp/1/0", "(2 (2", "(-0.125 (2"),
        ("ramp/1/1/x", "(2 (2", "(2 (-0.125"),
        ("boundary/inlet/radius", "radius 2", "radius -0.125"),
        ("alpha.water/level", "level 2.0", "level -0.125"),
        ("internalField/y", "Field uniform (2 2", "Field uniform (2 -0.125"),
        ("boundaryField/(a|b)/value/x", "value uniform (2", "value uniform (-0.125"),
        ("boundaryField/(a|b)/meanValue", "constant 2", "constant -0.125"),
    ],
)
def test_only_the_named_number_changes(entry, before, after):
    changed = replaced(DICTIONARY, {locate(DICTIONARY, entry): -0.125})
    assert changed.decode() == DICTIONARY.decode().replace(before, after)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("sped", "did you mean 'speed'"),
        ("internalField", "add one of x, y, z"),
        ("points/1/y", "not a number"),
        ("half", "not a number"),
        ("speed/x", "has no 'x'"),
    ],
)
def test_an_entry_must_be_a_number(entry, message):
    with pytest.raises(InputError, match=message):
        locate(DICTIONARY, entry)


@solver
def test_the_example_is_optimised_and_left_alone(design, capsys, openfoam):
    case = design.parent / "case"
    (case / "postProcessing/coefficients/900").mkdir(parents=True)
    (case / "postProcessing/coefficients/900/coefficient.dat").write_text("# Time Cd\n900 0.001\n")
    edit(design, "# [limits]\n# shoulder", "[limits]\nshoulder")
    before = contents(case)
    assert command("optimise", design, "--budget", 6, "--jobs", 1, "--json") == 0
    answer, study = json.loads(capsys.readouterr().out), finwake.open_study(design.parent / "study")
    assert (answer["evaluations"], answer["failed"], contents(case)) == (6, 0, before)
    assert 0.5 < answer["best"]["objective"] < 0.92 * study.start.objective
    assert study.best_run.outputs["shoulder_pressure"] >= -0.25
    mesh = (study.best_run.folder / "system/blockMeshDict").read_text()
    assert f"noseMiddle {-0.5 * study.best.variables['nose']:.15g};" in mesh
    assert Path(answer["report"]).is_file()
    assert as_task(study.design_path).problem.fingerprint() == as_task(design).problem.fingerprint()


@solver
def test_a_list_of_programs_on_a_level_gives_pressure_and_ratios(design, openfoam):
    edit(design, 'command = "./Allrun"', 'command = ["blockMesh", "simpleFoam", "test {ranks} = 1"]')
    design.write_text(
        design.read_text()
        + """levels = ["rough", "full"]
[case.levels]
rough = [{ file = "system/blockMeshDict", entry = "cellsAcross", value = 12 }]
full = []
[outputs]
nose_Cp = { source = "pressure", column = "Cp", statistic = "max" }
last = { source = "forces", column = "Cd", statistic = "last" }
ratio = { source = "ratio", of = ["nose_Cp", "drag"] }
"""
    )
    found = evaluate(design, "rough")
    assert "nCells: 624" in (design.parent / "run/log.blockMesh").read_text()
    assert found.objective == found.outputs["last"] and 0 < found.std < 1e-3
    assert 0.3 < found.outputs["nose_Cp"] < 1.2
    assert found.outputs["ratio"] == approx(found.outputs["nose_Cp"] / found.objective)


@solver
def test_an_unconverged_run_fails_unless_it_is_accepted(design, openfoam):
    edit(design.parent / "case/system/controlDict", "endTime 1000", "endTime 12")
    assert "not converged (drag: " in evaluate(design).cause
    edit(design, "[case]", "[case]\naccept_unconverged = true")
    found = evaluate(design)
    assert found.outputs["converged"] == 0 and found.std > 1e-3


@solver
def test_a_diverged_run_fails_though_its_script_exits_well(design, openfoam):
    edit(
        design.parent / "case/system/fvSolution",
        "equations { U 0.9; }",
        "fields { p 50; } equations { U 0.9; }",
    )
    edit(design.parent / "case/Allrun", "log.simpleFoam 2>&1", "log.simpleFoam 2>&1 || true")
    found = evaluate(design)
    assert found.objective is None and "diverged" in found.cause


@solver
def test_an_unknown_column_stops_the_study_at_its_first_run(design, capsys, openfoam):
    edit(design, 'column = "Cd"', 'column = "Fx"')
    edit(design.parent / "case/system/controlDict", "endTime 1000", "endTime 2")
    assert command("optimise", design, "--jobs", 1) == 2
    error = capsys.readouterr().err
    assert error.count("no column 'Fx'") == 1 and "outputs.drag" in error
    assert len(finwake.open_study(design.parent / "study").runs) == 1


def gone(pid_file):
    for _ in range(100):
        state = subprocess.run(["ps", "-o", "stat=", pid_file.read_text().strip()], capture_output=True)
        if state.stdout.strip()[:1] in (b"", b"Z"):
            return True
        time.sleep(0.05)
    return False


@solver
def test_a_timeout_ends_the_scripts_children(design, openfoam):
    (design.parent / "case/Allrun").write_text("#!/bin/sh\nsleep 60 &\necho $! > pid\nwait\n")
    edit(design, '"5 min"', "0.5")
    assert "Allrun timed out after 0.5 s" in evaluate(design).cause
    assert gone(design.parent / "run/pid")


def test_a_killed_worker_leaves_no_command_running(tmp_path):
    script = "sleep 60 & echo $! > pid; kill -9 $PPID; wait"
    code = (
        "import os, pathlib; from finwake.subjects.own.commands import run_commands;"
        f"run_commands(pathlib.Path(), [['sh', '-c', {script!r}]], os.environ, None)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == -9
    assert gone(tmp_path / "pid")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"tailEnd"', '"tailend"', r"line \d+: variables.tail.entries: .* did you mean 'tailEnd'"),
        ('"tailEnd"', '"noseEnd"', "already set by variables.nose"),
        ('"system/blockMeshDict"', '"../design.toml"', "the case has no file"),
        ('minimise = "drag"', 'minimise = "drags"', "no output 'drags'; did you mean 'drag'"),
        ("# [limits]\n# shoulder_pressure", "[limits]\nlift", "limits.lift: there is no output"),
        ('folder = "case"', 'folder = "nowhere"', "not an OpenFOAM case"),
        ('"./Allrun" ', '"./Run" ', "has no ./Run"),
        ('"./Allrun" ', '"blockMesh && simpleFoam" ', "give a list"),
        ('column = "Cd"', 'column = "Cd"\npatches = ["strut"]', "does not go with forces"),
        ("# levels", "levels", "'rough' is not under"),
        ("[variables.tail]", "[variables.std]", "choose another name"),
    ],
)
def test_a_mistake_is_found_before_any_run(design, old, new, message):
    edit(design, old, new)
    with pytest.raises(InputError, match=message):
        finwake.optimise(design)
    assert not (design.parent / "study").exists()


def test_an_entry_that_the_script_would_overwrite_is_refused(design):
    shutil.copytree(design.parent / "case/0", design.parent / "case/0.orig")
    edit(design, '"system/blockMeshDict", entry = "tailEnd"', '"0/U", entry = "internalField/x"')
    with pytest.raises(InputError, match=r"0\.orig/U"):
        as_task(design)


def test_the_fingerprint_follows_the_inputs_and_not_the_results(design):
    case = design.parent / "case"
    edit(design, 'folder = "case"', 'folder = "."')
    first = as_task(design := design.rename(case / "design.toml")).problem.fingerprint()
    for name in ("100/U", "processor0/0/U", "log.simpleFoam", "study/study.sqlite", "study/cases/x"):
        (case / name).parent.mkdir(parents=True, exist_ok=True)
        (case / name).touch()
    edit(design, "budget = 10", "budget = 20\n[cluster]\nranks = 1")
    assert as_task(design).problem.fingerprint() == first
    edit(case / "constant/transportProperties", "0.0025", "0.003")
    changed = dict(as_task(design).problem.fingerprint())
    assert [key for key in first if first[key] != changed[key]] == ["file constant/transportProperties"]


def test_a_linked_file_is_not_written_through(design):
    mesh = design.parent / "case/system/blockMeshDict"
    mesh.symlink_to(shared := mesh.rename(design.parent / "shared"))
    before = shared.read_bytes()
    as_task(design).problem.write(design.parent / "run", {"nose": 2, "tail": 4})
    assert shared.read_bytes() == before
    assert "tailEnd 4;" in (design.parent / "run/system/blockMeshDict").read_text()


def test_commands_for_other_kinds_refuse(design, capsys, tmp_path):
    for name in ("estimate", "geometry", "case", "verify"):
        assert command(name, design) == 2
        assert "describes your own OpenFOAM case; run `finwake optimise`" in capsys.readouterr().err
    assert command("optimise", design, "--no-cfd") == 2
    assert "no cheap model" in capsys.readouterr().err
    assert command("init", "foil-test", tmp_path) == 0
    assert command("optimise", tmp_path / "design.toml") == 2
    assert "finwake foil" in capsys.readouterr().err


def test_init_writes_nothing_if_anything_is_in_the_way(design):
    assert os.access(design.parent / "case/Allrun", os.X_OK)
    design.unlink()
    assert command("init", "own-case", design.parent) == 2
    assert not design.exists()


@solver
@pytest.mark.parametrize("target", ["constant/triSurface/result.csv", "elsewhere.csv"])
def test_an_empty_folder_is_copied_and_an_old_result_is_not_read(shell, target):
    for folder in ("system", "constant/triSurface"):
        (shell.folder / "case" / folder).mkdir(parents=True)
    shell.write("", "case/constant/triSurface/.gitkeep")
    shell.write("x 1;", "case/system/parameters")
    shell.write("drag\n5.25\n", "case/result.csv")
    shell.write(
        f"#!/bin/sh\nprintf 'drag\\n5\\n' > {target}\ncp constant/*/result.csv .\ntrue\n", "case/Allrun"
    )
    design = shell.write(
        'format = 2\ncase.folder = "case"\nobjective.minimise = "drag"\n'
        'variables.x = { min = 0, max = 3, entries = [{ file = "system/parameters", entry = "x" }] }\n'
        'outputs.drag = { source = "table", file = "result.csv", column = "drag" }\n'
    )
    found = as_task(design).problem.evaluate(Job({"x": 1.0}, shell.folder / "run", shell.folder))
    assert found.objective == 5 if "/" in target else "did not write" in found.cause
