"""The names that finwake 0.1 offered are where they were."""

from importlib import import_module
from pathlib import Path

import pytest

from finwake import _released

FILES = Path(__file__).with_name("format1")
NAMES = {
    "finwake": "estimate function_problem load_design manoeuvring_outputs open_study optimise",
    "finwake.cases.openfoam": "find_openfoam",
    "finwake.cases.rudder": "RudderLoads RudderSetup TwinRudderSetup",
    "finwake.cli": "main",
    "finwake.geometry": "EndPlates Fin Rudder Section TwinRudders fishtail naca",
    "finwake.geometry.hydrostatics": "hydrostatics Hydrostatics",
    "finwake.geometry.imported": "read_hull",
    "finwake.io": "DataTable read_open_water read_polar read_section read_table read_wake_survey",
    "finwake.postproc": "fit_harmonics force_statistics gauge_statistics read_check_mesh read_forces "
    "read_gauges read_log read_motion read_probes read_residuals read_set read_surface read_yplus "
    "series_statistics surface_pressure wave_field",
    "finwake.postproc.fields": "Case open_case snapshots",
    "finwake.report": "write_report",
    "finwake.ship.flow_parameters": "CANDIDATES MEANINGS Limits flow_parameters",
    "finwake.ship.manoeuvring": "Criterion DriftDerivatives ExponentialWake Flap InitialTurn Masses "
    "Rudder RudderTable Screw SingleRudder Spiral StandardWake SwayDerivatives Trajectory Trials Turn "
    "TwinPods TwinRudders TwinScrew Verdict Vessel ZigZag approach_revolutions batch_trials imo_limits "
    "initial_turn initial_turns mass_coefficient spiral stability_index trials turning_circle "
    "turning_circles zigzag zigzags",
    "finwake.study.blade_file": "load_blade BladeDesign",
    "finwake.study.design": "Design",
    "finwake.study.hull_file": "load_hull HullDesign",
    "finwake.study.own_function": "FunctionProblem",
    "finwake.study.placement": "Placement",
    "finwake.study.result": "Study",
    "finwake.study.seaway": "InWaves WavesTable in_waves",
    "finwake.study.worker": "attempt recovered",
    "finwake.surrogate": "GaussianProcess MinimumAIC MultiFidelity Sensitivities Validation "
    "cross_validate load_model save_model sensitivities",
}


@pytest.mark.parametrize("module", NAMES)
def test_released_names_import(module):
    found = import_module(module)
    assert [name for name in NAMES[module].split() if not hasattr(found, name)] == []


def test_every_old_path_has_a_home():
    for homes in _released._HOMES.values():
        assert all(import_module(f"finwake.{home}") for home in homes.split())
    with pytest.raises(ModuleNotFoundError):
        import_module("finwake.study.hull_flie")
    assert not hasattr(import_module("finwake.study.hull_file"), "load_hul")


def test_loaded_designs_keep_their_attributes():
    from finwake.study.blade_file import BladeDesign, load_blade

    from finwake import load_design

    fins = load_design(FILES / "twin-rudder-fin.toml")
    assert (fins.ship.name, fins.ship.fin_wake_change) == ("Cement carrier", 0)
    assert fins.ship.advance_speed == pytest.approx(0.618 * 13.4 * 1852 / 3600)
    rudder = load_blade(FILES / "flap-rudder.toml")
    assert isinstance(rudder, BladeDesign) and rudder.rudder.area == pytest.approx(0.04)
