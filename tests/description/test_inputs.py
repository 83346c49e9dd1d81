import pickle
import re
from importlib.resources import files

import numpy as np
import pytest
from pytest import approx

from finwake.api import optimise
from finwake.empirical.survey import disc_means
from finwake.errors import InputError, RangeWarning
from finwake.geometry import naca
from finwake.geometry.solids import build_solids
from finwake.subjects.fins.estimate import estimate, fin_thrust
from finwake.subjects.fins.loading import load_design

EXAMPLE = (files("finwake.examples") / "twin-rudder-fin.toml").read_text()
TURNS = {"clockwise": 1, "anticlockwise": -1}


@pytest.fixture
def load(tmp_path):
    def edited(fin='section = "NACA 4415"', survey=None):
        text = re.sub(r"(?m)^(twist|camber|thickness) =.*", "", EXAMPLE).replace('section = "NACA 4415"', fin)
        if survey:
            text = re.sub(r"(?s)\[wake\].*?\[rudder\]", f"[wake.survey]\n{survey}\n[rudder]", text)
        (tmp_path / "design.toml").write_text(text)
        return load_design(tmp_path / "design.toml")

    return edited


@pytest.fixture
def survey(tmp_path):
    """Write a flow given as (aft, starboard, up) in a file's own conventions, and return the keys."""

    def write(flow, zero="top", angles="clockwise", tangential="clockwise", radial="outward", **more):
        start = {"top": (0, 1), "starboard": (1, 0), "bottom": (0, -1), "port": (-1, 0)}[zero]
        lines = ["r/R,Angle [deg],Vx/V,Vt/V,Vr/V"]
        for radius in (0.2, 0.5, 0.8, 1.1):
            for angle in range(0, more.get("last", 360) + 1, 10):
                # Seen from aft, starboard is to the right, so y + iz is the usual complex plane.
                out = complex(*start) * np.exp(-1j * TURNS[angles] * np.radians(angle))
                aft, across, up = flow(radius * out.real, radius * out.imag)
                local = complex(across, up) / out
                around, away = (
                    -local.imag * TURNS[tangential],
                    local.real * (1 if radial == "outward" else -1),
                )
                lines.append(f"{radius},{angle},{aft:.6f},{around:.6f},{away:.6f}")
        (tmp_path / "wake.csv").write_text("\n".join(lines))
        keys = {
            "file": "wake.csv",
            "zero": zero,
            "angles": angles,
            "tangential": tangential,
            "radial": radial,
        }
        working = str(more.get("working", False)).lower()
        return f"propeller_working = {working}\n" + "\n".join(f'{key} = "{to}"' for key, to in keys.items())

    return write


def lopsided(y, z):
    return 0.618 + 0.1 * y - 0.2 * z, 0.03, 0.08


def swirling(y, z):
    return 1.0, 0.4 * z, 0.05 - 0.4 * y


@pytest.mark.parametrize(
    "conventions",
    [
        (),
        ("bottom", "anticlockwise", "clockwise", "inward"),
        ("port", "clockwise", "anticlockwise", "outward"),
        ("starboard", "anticlockwise", "anticlockwise", "inward"),
    ],
)
def test_every_convention_gives_the_same_flow(load, survey, conventions):
    design = load(survey=survey(lopsided, *conventions))
    for y, z in ((0.5, 0.3), (-0.7, -0.2)):
        assert design.slipstream.inflow(1.7 * y, 1.7 * z)[0] / design.ship.speed == approx(
            lopsided(y, z), abs=1e-3
        )


def test_half_a_nominal_survey_is_mirrored_and_scaled(load, survey):
    design = load(survey=survey(lambda y, z: (0.5, -0.1 * y, 0.08), last=180))
    assert design.slipstream.inflow(-0.85, 0)[0] / design.ship.speed == approx([0.618, 0.05, 0.08], abs=1e-3)
    found = estimate(design)
    assert found.sides["port"].inflow_angle < 0 < found.sides["starboard"].inflow_angle
    assert "slipstream added" in found.as_dict()["sources"]["inflow_angle"]


def test_a_survey_behind_a_working_propeller_is_taken_as_it_is(load, survey):
    design = pickle.loads(pickle.dumps(load(survey=survey(swirling, working=True))))
    found = estimate(design)
    y = (design.rudder.spacing / 2 - found.lift_datum * found.values["span"]) / 1.7
    for side, sign in (("port", -1), ("starboard", 1)):
        angle = -np.degrees(np.arctan(swirling(sign * y, 0)[2]))
        assert found.sides[side].inflow_angle == approx(angle, abs=0.01)
        assert found.sides[side].suggested_angle == approx(2.97 - 0.216 * angle, abs=0.01)


def test_contradictions_in_a_survey_are_refused(load, survey):
    with pytest.raises(InputError, match="shows no slipstream"):
        load(survey=survey(lopsided, working=True))
    with pytest.raises(InputError, match="write true"):
        load(survey=survey(swirling))
    with pytest.raises(InputError, match="swirls against"):
        load(survey=survey(lambda y, z: swirling(-y, -z), working=True))
    with pytest.raises(InputError, match=r"wake\.survey\.radial: missing"):
        load(survey=survey(lopsided).replace('radial = "outward"', ""))
    with pytest.raises(InputError, match="gap of 120"):
        load(survey=survey(lopsided, last=240))


def test_the_sample_survey_rises_along_the_stern(load, survey, shared):
    path = shared / "samples/wake-field-kp505/WAKE.INP"
    design = load(survey=survey(lopsided).replace("wake.csv", path.as_posix()))
    assert disc_means(design.slipstream.wake) == approx((1, 0), abs=1e-3)
    rise = design.slipstream.inflow([-1.19, 1.19], 0)[:, 2] / design.ship.speed
    assert rise == approx([0.1206, 0.1206], abs=1e-3)


def test_an_own_section_acts_as_the_named_one(load, tmp_path):
    np.savetxt(tmp_path / "fin.dat", naca("4415").outline[::16], fmt="%.4f")
    named, own = load(), load('section = { file = "fin.dat" }')
    assert fin_thrust(own) == approx(fin_thrust(named), rel=0.03)
    assert build_solids(own.assembly(), fineness=0.5).wetted_areas["fin_port"] > 1
    with pytest.raises(InputError, match=r"line \d+: fin.section.file: .*other.dat: No such file"):
        load('section = { file = "other.dat" }')


def test_an_own_polar_is_used_and_its_ends_are_minded(load, tmp_path):
    def design(drag, angles):
        rows = "".join(f"{angle},{0.11 * angle + 0.45:.3f},{drag}\n" for angle in angles)
        (tmp_path / "polar.csv").write_text("alpha,CL,CD\n" + rows)
        return load('polar = "polar.csv"')

    smooth, rough = design(0.01, range(-20, 21)), design(0.03, range(-20, 21))
    assert estimate(rough).forces.profile_drag == approx(3 * estimate(smooth).forces.profile_drag)
    assert smooth.fingerprint() == rough.fingerprint(), "no CFD result depends on the polar"
    with pytest.warns(RangeWarning, match="polar.csv"):
        short = estimate(design(0.01, range(4, 9)))
    assert short.forces.polar.at(0)[0] == approx(0.45, abs=0.05)


def test_a_moved_study_opens_without_the_original_files(load, survey, tmp_path, monkeypatch):
    monkeypatch.setattr("finwake.report.write_report", lambda folder: None)
    np.savetxt(tmp_path / "fin.dat", naca("2412").outline[::8])
    design = load(f'section = {{ file = "../{tmp_path.name}/fin.dat" }}', survey(lopsided))
    assert design.fingerprint() != load(survey=survey(lopsided)).fingerprint()
    assert (
        design.fingerprint()["wake.survey"]
        != load(survey=survey(lambda y, z: (0.6, 0, 0))).fingerprint()["wake.survey"]
    )
    for name in ("fin.dat", "wake.csv"):
        (tmp_path / name).unlink()
    moved = optimise(design, cfd=False, progress=None).folder.rename(tmp_path / "elsewhere")
    assert load_design(moved / "design.toml").fingerprint() == design.fingerprint()


def test_confirming_needs_a_finer_mesh(tmp_path):
    def design(level):
        text = re.sub(r"(?m)^confirm.*", "", EXAMPLE).replace("[search]", f'[search]\nconfirm = "{level}"')
        (tmp_path / "design.toml").write_text(text)
        return load_design(tmp_path / "design.toml")

    assert design("fine").fingerprint() == design("medium").fingerprint()
    with pytest.raises(InputError, match="must be finer"):
        design("coarse")
