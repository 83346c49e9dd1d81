"""A fin design's operating point from its resistance, and the power that its fins save."""

import json
import math
import pickle
import re
from dataclasses import replace
from hashlib import sha256
from importlib.resources import files
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from finwake.empirical.bseries import BSeries
from finwake.errors import InputError
from finwake.study.records import Best
from finwake.subjects.fins import GAIN, estimate, report
from finwake.subjects.fins.loading import load_design
from finwake.subjects.fins.operating import OperatingFins
from finwake.subjects.fins.saving import fin_saving
from finwake.subjects.powering import design as powering
from finwake.subjects.powering.curves import predict
from finwake.subjects.registry import as_task

EXAMPLES = files("finwake.examples")
GIVEN = (EXAMPLES / "twin-rudder-fin.toml").read_text()
CURVE = re.sub(r"(?m)^(revolutions|kt|kq) =.*\n", "", GIVEN).replace(
    "blades =", "scale_correction = false\nblades ="
)
THRUST = 0.1457 * 1026.02 * 3.1**2 * 3.4**4
VALUE = f"[resistance]\nvalue = {0.783 * THRUST}\n"


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "design.toml").write_text(text)
        return load_design(tmp_path / "design.toml")

    return load


@pytest.mark.parametrize(
    ("name", "released"),
    [
        ("twin-rudder-fin", "1688a821b380fcdd"),
        ("vlcc", "0b5fbda56a4791a4"),
        ("channel-test", "3a5f9cc4716b7a93"),
    ],
)
def test_behind_the_disc_and_under_one_model_the_examples_keep_the_fingerprints_of_existing_studies(
    load, name, released
):
    text = (EXAMPLES / f"{name}.toml").read_text("utf-8")
    text = re.sub(r"(?m)^(twist|camber|thickness) =.*", "", text if "[cfd]" in text else text + "[cfd]\n")
    text = text.replace("[cfd]", '[cfd]\nmodels = ["raised-sst"]')
    disc, blades = (load(text + more).fingerprint() for more in ('[slipstream]\nmodel = "disc"', ""))
    assert sha256(json.dumps(disc, sort_keys=True).encode()).hexdigest()[:16] == released
    assert disc.items() < blades.items()


@pytest.mark.parametrize("change", ["blades = 5", "blades = 4\ndistance = 1.5"])
def test_other_blades_or_another_distance_set_runs_aside(load, change):
    text = (EXAMPLES / "twin-rudder-fin.toml").read_text("utf-8")
    assert load(text.replace("blades = 4", change)).fingerprint() != load(text).fingerprint()


def test_the_point_follows_from_the_resistance(load):
    found = load(CURVE + VALUE)
    assert found.slipstream.thrust == approx(THRUST, rel=1e-5)
    assert (found.propeller.revolutions, found.propeller.kq) == approx((3.1, 0.01795), rel=1e-3)
    assert found.fingerprint().keys() == load(GIVEN).fingerprint().keys()


def test_each_operating_point_is_found_from_tables_that_the_study_keeps(load, tmp_path):
    series = BSeries(4, 0.625, 0.669)
    curves = [f"{j:.2f},{series.kt(j)},{series.kq(j)}" for j in np.arange(0, 0.7, 0.05)]
    (tmp_path / "screw.csv").write_text("\n".join(["J,KT,KQ", *curves]))
    (tmp_path / "ship.csv").write_text("V (kn),R (kN)\n10,70\n13.4,150\n14,180\n")
    points = """[resistance]\ntable = "ship.csv"\n[operating]\nfull = { weight = 1 }
slow = { weight = 1, speed = "10 kn" }\nlight = { weight = 1, resistance = "120 kN", wake_fraction = 0.45 }"""
    design = load(CURVE.replace("scale_correction = false", 'open_water = "screw.csv"') + points)
    for (_, _, at), resistance in zip(design.points, (150e3, 120e3, 70e3), strict=True):
        assert at.slipstream.thrust == approx(resistance / 0.783, rel=1e-5)
        advance = at.ship.advance_speed / (at.propeller.revolutions * 3.4)
        assert at.propeller.kt == approx(series.kt(advance), rel=1e-3)
    (study := tmp_path / "study").mkdir()
    as_task(design).keep(study)
    for name in ("screw.csv", "ship.csv"):
        (tmp_path / name).unlink()
    for copy in (load_design(study / "design.toml"), pickle.loads(pickle.dumps(design))):
        assert OperatingFins(copy).fingerprint() == OperatingFins(design).fingerprint()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CURVE.replace('breadth = "17.8 m"', ""), "ship.breadth: missing.*resistance"),
        (GIVEN + VALUE, "resistance.value: follows from"),
        (GIVEN.replace("kq =", "# kq ="), "propeller.kq: missing"),
        (
            GIVEN + "[operating]\na = { weight = 1 }\nb = { weight = 1, kt = 0.1, resistance = 9 }",
            "b.resistance",
        ),
    ],
    ids=["no resistance", "both", "no torque", "both at a point"],
)
def test_a_point_needs_one_source(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_a_missing_resistance_or_pitch_is_found(load):
    formula = load(CURVE)
    assert "Holtrop" in formula.resolved.resistance.source
    assert formula.slipstream.thrust == approx(formula.resolved.resistance(formula.ship.speed) / 0.783)
    best = load(CURVE.replace("pitch_ratio = 0.669", "") + VALUE)
    assert best.slipstream.thrust == approx(THRUST, rel=1e-5)
    assert best.propeller.revolutions * best.slipstream.torque < 3.1 * load(CURVE + VALUE).slipstream.torque


def test_the_saving_is_the_power_of_the_same_ship_with_less_resistance(load):
    def power(design):
        return 2 * math.pi * design.propeller.revolutions * design.slipstream.torque / 1000

    bare, eased = load(CURVE + VALUE), load(f"{CURVE}[resistance]\nvalue = {0.783 * THRUST - 4000}")
    saving = fin_saving(bare, 4000)
    assert saving.kilowatts == approx(power(bare) - power(eased), rel=1e-3) and saving.assumed == 0
    unnamed = load(re.sub(r"(?m)^(blades|pitch_ratio|area_ratio) =.*\n", "", GIVEN))
    assert fin_saving(unnamed, 4000).share == approx(saving.share, rel=0.02)
    assert fin_saving(unnamed, 0).share == approx(0, abs=1e-9)
    assert "momentum theory" in fin_saving(load(re.sub("(?m)^kq =.*", "kq = 0", GIVEN)), 4000).method


def test_the_report_tells_the_computed_part_from_the_assumed(load):
    best = Best({}, 4000, None, 0, 1, "cheap")
    assert "no change in the hull's wake is assumed" in report.readings(load(GIVEN), best)[1].source
    design = load(GIVEN.replace("# wake_change", "wake_change"))
    found = OperatingFins(design).describe(4000, None)
    assert found["power_saving_computed_share"] == approx(fin_saving(load(GIVEN), 4000).share)
    assert 0 < (assumed := found["power_saving_assumed_share"]) < 0.015
    assert f"{100 * assumed:.1f} % is assumed" in report.readings(design, best)[1].source


def test_one_point_with_no_dimensions_gives_a_cube(load):
    calm = load(GIVEN.replace('breadth = "17.8 m"', "")).resolved.calm
    full, half = (calm.point(share * calm.service_speed) for share in (1, 0.5))
    assert (full.revolutions, full.kt, full.kq) == approx((3.1, 0.1457, 0.01795))
    assert half.delivered_power == approx(full.delivered_power / 8) and "squared" in calm.resistance.source


@pytest.mark.parametrize("name", ["twin-rudder-fin", "vlcc"])
def test_the_examples_have_rising_curves_and_a_yearly_saving(name):
    result, design = (
        predict(powering.load_powering(EXAMPLES / f"{name}.toml")),
        load_design(EXAMPLES / f"{name}.toml"),
    )
    assert len(result["speed_kn"]) > 5 and np.all(np.diff(result["delivered_power_kW"]) > 0)
    saved = estimate.power_saving(design, estimate.fin_thrust(design)).kilowatts
    assert result["fins"]["service"]["power_saving_kW"] == approx(saved)
    assert 0 < result["yearly"]["fuel_saved_t"] < 0.05 * result["yearly"]["fuel_t"]


def test_a_study_beside_the_design_is_used_while_it_matches(load, tmp_path, monkeypatch):
    (folder := tmp_path / "study").mkdir()
    as_task(load(GIVEN)).keep(folder)
    best = replace(Best({}, 0.02 * THRUST, None, 0, 1, "cfd"), std=0.001 * THRUST)
    states = {"running": False, "complete": True, "cheap_only": False, "objective": GAIN}
    study = SimpleNamespace(folder=folder, design_path=folder / "design.toml", best=best, **states)
    monkeypatch.setattr(powering, "open_study", lambda _: study)
    monkeypatch.setattr(powering.Store, "exists", lambda _: True)
    result = predict(powering.load_powering(tmp_path / "design.toml"))
    fins = result["fins"]
    assert fins["thrust_share"] == approx(0.02) and "CFD on the coarse mesh" in result["sources"]["fins"]
    assert fins["thrust_saving_share_std"] == approx(fins["service"]["thrust_saving_share"] / 20)
    changed = powering.load_powering(load(GIVEN.replace('"1.02 m"', '"1 m"')).path)
    assert "no CFD" in changed.fins.source and "is not used" in changed.notes[0]
