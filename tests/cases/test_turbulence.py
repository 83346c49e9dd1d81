"""Each turbulence model on the real solver, and the starts that pass from one to another."""

from dataclasses import replace

import numpy as np
import pytest
from foamlib import FoamFieldFile

from finwake.cases.foil import FoilSetup
from finwake.cases.runner import force_history, log_of, run_case
from finwake.cases.settling import Stopping
from finwake.cases.shear import read_walls
from finwake.cases.starts import map_fields, solution, switch_model
from finwake.cases.steady import Flow, write_cold_fields
from finwake.cases.turbulence import CLOSURES, Model, onset_reynolds
from finwake.geometry import Fin, naca

FLOW = Flow(lambda y, z: np.tile([1.0, 0, 0], (len(y), 1)), 1, 1000, 1e-6, 0.02, 0.001, 0.4)


def written(case, openfoam, model, iterations, level="draft"):
    fin, rule = Fin(naca("0012"), 0.1, 0.1, 1, 0, 1), Stopping(1e-9, 12, iterations, 1e3)
    FoilSetup(openfoam, fin, True, FLOW.under(model), level, rule).write(case, 3)
    return case


def values(path):
    return np.asarray(FoamFieldFile(path).internal_field)


@pytest.fixture(scope="module")
def solved(tmp_path_factory, openfoam):
    run_case(case := written(tmp_path_factory.mktemp("sst"), openfoam, Model.SST, 50), openfoam)
    return case


@pytest.mark.openfoam
@pytest.mark.parametrize("model", [model for model in Model if model is not Model.SST])
def test_every_model_takes_over_from_another_without_a_jolt(solved, openfoam, tmp_path, model):
    written(tmp_path, openfoam, model, 6)
    assert switch_model(tmp_path, solved, FLOW.under(model))
    if "epsilon" in CLOSURES[model].fields:
        energy, rate = (values(solution(solved) / name) for name in ("k", "omega"))
        assert values(tmp_path / "0/epsilon") == pytest.approx(0.09 * energy * rate, rel=1e-5)
    run_case(tmp_path, openfoam)
    log = log_of(tmp_path).read_text()
    assert f"Selecting RAS turbulence model {CLOSURES[model].name}\n" in log
    assert force_history(tmp_path)[-1, 1] == pytest.approx(force_history(solved)[-1, 1], rel=0.1)
    raised = "a1 0.4;" in (tmp_path / "constant/turbulenceProperties").read_text()
    assert raised == (model is Model.RAISED_SST)


@pytest.mark.openfoam
def test_a_finer_mesh_starts_near_the_coarser_ones_lift(solved, openfoam, tmp_path):
    stream = [np.cos(np.radians(3)), np.sin(np.radians(3)), 0]
    turned = replace(FLOW.under(Model.SST), velocity=lambda y, z: np.tile(stream, (len(y), 1)))
    write_cold_fields(written(tmp_path, openfoam, Model.SST, 8, "coarse"), turned)
    assert map_fields(tmp_path, solved)
    run_case(tmp_path, openfoam)
    assert force_history(tmp_path)[:, 1] == pytest.approx(force_history(solved)[-1, 1], rel=0.15)
    assert not map_fields(tmp_path, tmp_path / "pruned")


@pytest.mark.openfoam
def test_the_wall_shear_sums_to_the_solvers_friction_and_shows_no_separation(solved):
    from finwake.postproc import read_forces

    wall = read_walls(solved, ["foil"])["foil"]
    friction = read_forces(solved)["Fx_viscous"].iloc[-1]
    assert 1000 * wall.areas @ wall.shear[:, 0] == pytest.approx(friction, rel=0.01)
    assert wall.separated_share < 0.02
    assert replace(wall, shear=-wall.shear).separated_share > 0.98


def test_the_onset_of_transition_is_continuous_where_its_two_formulas_meet():
    assert onset_reynolds(0.013) == pytest.approx(onset_reynolds(0.013001), rel=0.002)
    assert onset_reynolds(0.013) == pytest.approx(407.4, abs=0.1)
