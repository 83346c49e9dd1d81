import gzip
import shutil

import numpy as np
import pandas as pd
import pytest

from finwake.errors import InputError
from finwake.postproc import layout
from finwake.postproc.datafile import read_data
from finwake.postproc.pressure import surface_pressure

pytestmark = pytest.mark.openfoam


def assert_matches_solver(result, case):
    for name in ("force", "moment"):
        solver = read_data(case / f"postProcessing/forces/0/{name}.dat").columns[4:7, -1]
        assert np.linalg.norm(result.load("hull")[name] - solver) < 1e-5 * np.linalg.norm(solver)


@pytest.fixture(scope="module")
def block(channel):
    return surface_pressure(channel, patches=["h*"], speed=2, level=5)


def test_kinematic_pressure_integrates_to_the_solvers_load(block, channel):
    assert (block.kinematic, block.density, block.reference_pressure, block.time) == (True, 1025, 3, 30)
    assert_matches_solver(block, channel)


@pytest.mark.parametrize("decomposed", [False, True])
def test_gzipped_and_decomposed_cases(channel, builder, tmp_path, decomposed):
    case = builder(shutil.copytree(channel, tmp_path / "case"))
    if decomposed:
        case.decompose()
    for file in [*case.folder.glob("**/30/p"), *case.folder.glob("**/polyMesh/[fonp]*")]:
        file.with_name(file.name + ".gz").write_bytes(gzip.compress(file.read_bytes()))
        file.unlink()
    assert_matches_solver(surface_pressure(case.folder), channel)
    if decomposed:
        shutil.rmtree(case.folder / "processor1")
        with pytest.raises(InputError, match="processor1/30/p is missing"):
            surface_pressure(case.folder)


def test_coefficient_and_margin(block):
    low = block.lowest("cavitation_margin")
    excess = low["pressure"] - 3 * 1025
    assert low["Cp"] == pytest.approx(excess / (1025 * 2**2 / 2))
    assert low["cavitation_margin"] == pytest.approx(excess + 101325 + 1025 * 9.80665 * (5 - low["z"]) - 1700)
    assert block.faces.loc[block.faces["Cp"].idxmax(), "x"] == pytest.approx(0.6)


def test_sections_go_round_the_block_and_add_up(block):
    assert block.span_axis("hull") == "z"
    cut = block.cut("hull", 0.4)
    assert len(cut) == 16 and cut["z"].to_numpy() == pytest.approx(0.24)
    assert cut.loc[cut["side"] == "-y", "y"].min() == pytest.approx(0.2)
    strips = block.loading("hull", strips=12)
    assert strips["Fx_per_span"] @ strips["width"] == pytest.approx(block.load()["force"][0])
    front, back = (cut.loc[np.isclose(cut["x"], x), "pressure"].sum() * 0.1 for x in (0.6, 1.2))
    assert strips["Fx_per_span"][4] == pytest.approx(front - back, rel=1e-4)


def test_a_floating_box_has_its_buoyancy_and_no_dynamic_pressure(barge):
    result = surface_pressure(barge, patches=["hull"], speed=1)
    assert (result.kinematic, result.density) == (False, 1000)
    assert_matches_solver(result, barge)
    assert result.load()["force"][2] == pytest.approx(1000 * 9.81 * 0.4 * 0.4 * 0.2, rel=2e-3)
    assert result.load()["centre_of_pressure"][:2] == pytest.approx(0.5, abs=1e-4)
    assert result.faces["Cp"].abs().max() < 0.03
    assert result.lowest("cavitation_margin")["cavitation_margin"] == pytest.approx(
        99625 + 9810 * 0.025, abs=10
    )


def test_reduced_pressure_is_never_passed_off_as_pressure(barge, tmp_path):
    case = shutil.copytree(barge, tmp_path / "case")
    (case / "0.02/p").unlink()
    with pytest.raises(InputError, match="only p_rgh"):
        surface_pressure(case)
    with pytest.warns(UserWarning, match="lacks the hydrostatic part"):
        assert surface_pressure(case, field="p_rgh").lowest("cavitation_margin") is None


def test_the_command_asks_for_what_the_case_does_not_state(channel, command, tmp_path, block):
    case = shutil.copytree(channel, tmp_path / "case")
    control = case / "system/controlDict"
    control.write_text(control.read_text().replace("1025", "1"))
    text = command("pressure", case, "--patch", "hull", "-o", tmp_path / "out")
    assert all(word in text for word in ("--density", "--speed", "--level", "m4/s2"))
    assert "pressure_per_density" in pd.read_csv(tmp_path / "out/faces.csv")
    assert (tmp_path / "out/sections.png").read_bytes().startswith(b"\x89PNG")
    result = command("pressure", case, "--density", "1.025 t/m3", "--speed", "2", "--json")
    assert result["patches"]["hull"]["force"] == pytest.approx(block.load()["force"])
    assert result["cavitation_margin"] is None


def test_bad_input_is_named(channel, command, tmp_path, monkeypatch):
    for options, message in (
        (["--patch", "keel"], "no patch 'keel'"),
        (["--time", "7"], "not saved at time 7"),
        (["--field", "U"], "neither those of pressure"),
        (["--speed", "0"], "positive"),
    ):
        assert message in command("pressure", channel, *options, status=2)
    assert "no mesh" in command("pressure", tmp_path, status=2)
    file = shutil.copytree(channel, tmp_path / "case") / "30/p"
    file.write_bytes(file.read_bytes()[:5000])
    assert "cannot be read" in command("pressure", tmp_path / "case", status=2)
    monkeypatch.setattr(layout, "MAX_CELLS", 1000)
    assert "the limit is 1,000" in command("pressure", channel, status=2)
