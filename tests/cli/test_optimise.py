import json
import re
from importlib.resources import files
from pathlib import Path

import pytest

import finwake
from finwake.cli import main


@pytest.fixture
def design(tmp_path):
    path = tmp_path / "ship.toml"
    text = (files("finwake.examples") / "twin-rudder-fin.toml").read_text("utf-8")
    path.write_text(re.sub(r"(?m)^(taper|camber|thickness) =.*start = (\S+) }", r"\1 = \2", text), "utf-8")
    return path


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code


def test_no_cfd_gives_a_legal_gain_and_says_where_it_came_from(design, capsys):
    assert command("optimize", design, "--no-cfd", "--json") == 0
    answer, study = json.loads(capsys.readouterr().out), finwake.open_study(design.parent / "study")
    best = answer["best"]
    assert (answer["source"], best["std"], answer["failed"]) == ("cheap", None, 0)
    assert best["objective"] > answer["start"]["objective"]
    assert min(finwake.load_design(study.design_path).margins(best["variables"]).values()) >= 0
    assert Path(answer["report"]).is_file()
    assert command("status", study.folder) == 0
    assert "no CFD" in capsys.readouterr().out


def test_a_bad_budget_is_one_message_and_no_folder(design, capsys):
    assert command("optimise", design, "--budget", 0) == 2
    assert "budget is 0" in capsys.readouterr().err
    assert list(design.parent.iterdir()) == [design]
