import json
import pickle
import re
from importlib.resources import files

import pytest
from pytest import approx

from finwake.errors import InputError
from finwake.subjects.fins.loading import load_design

EXAMPLE = (files("finwake.examples") / "twin-rudder-fin.toml").read_text()


@pytest.fixture
def load(tmp_path):
    def edited(old="", new="", encoding="utf-8", newline="\n"):
        assert old in EXAMPLE
        path = tmp_path / "design.toml"
        path.write_text(EXAMPLE.replace(old, new, 1), encoding=encoding, newline=newline)
        return load_design(path)

    return edited


def test_the_example(load):
    design = pickle.loads(pickle.dumps(load()))
    planform = {"sweep": 25, "taper": 0.25, "port_angle": 8, "starboard_angle": 0}
    assert design.start == planform | {"twist": 0, "camber": 0.04, "thickness": 0.15}
    assert design.assembly().fin.section.name == "NACA 4415"
    assert design.slipstream.thrust == approx(0.1457 * 1026.02 * 3.1**2 * 3.4**4)
    assert design.slipstream.advance_speed == approx(0.618 * 13.4 * 1852 / 3600)
    assert design.assembly({"sweep": 40}).fin.sweep == 40
    assert design.assembly().fin.setback == approx(0.02 * 2.72)
    assert design.cfd.turbulence_length == approx(0.068)
    assert min(design.margins(design.start).values()) > 0 > design.margins({"sweep": 0})["clearance"]
    with pytest.raises(InputError, match="did you mean 'sweep'"):
        design.assembly({"swep": 40})


def test_the_examples_propeller_is_the_b_series(load, shared):
    design, found = load(), {"KT": 0, "KQ": 0}
    advance = design.slipstream.advance_speed / (3.1 * 3.4)
    for row in (shared / "data/propeller/bseries_polynomials.csv").read_text().splitlines()[1:]:
        name, *numbers = row.split(",")
        factor, a, b, c, d = map(float, numbers)
        found[name] += factor * advance**a * 0.669**b * 0.625**c * 4**d
    assert (design.propeller.kt, design.propeller.kq) == approx((found["KT"], found["KQ"]), rel=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(load, encoding):
    assert load(encoding=encoding, newline="\r\n") == load()


def test_the_wake_fraction_follows_from_the_block_coefficient(load):
    design = load(re.search("(?s)breadth =.*wake_fraction = 0.382", EXAMPLE)[0], "block_coefficient = 0.745")
    assert design.slipstream.advance_speed == approx(design.ship.speed * (1 - (0.53 * 0.745 - 0.013)))
    assert "Holtrop" in load("wake_fraction = 0.382", "").resolved.wake_fraction.source


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ('"Cement carrier"', '"Other"', True),
        ("max = 45, start = 25", "max = 40, start = 33", True),
        ("budget = 22", "budget = 30", True),
        ("min = 2, max = 8", "min = 4, max = 6", True),
        ("start = 0.04", "start = 0.02", True),
        ("[cfd]", '[cfd]\nmodels = ["sst", "raised-sst"]', True),
        ("[cfd]", '[cfd]\nmodels = ["sst"]', False),
        ("{ min = -4, max = 12, start = 0 }", "3", False),
        ('level = "coarse"', 'level = "fine"\ntimeout = "1 h"', True),
        ('"30 mm"', '"10 mm"', True),
        ('"2.72 m"', '"2720 mm"', True),
        ('"13.4 kn"', '"13 kn"', False),
        ('"1.02 m"', '"1 m"', False),
        ('shape = "fishtail"', 'shape = "fishtail", waist = 0.8', False),
        ('"NACA 4415"', '"NACA 2415"', False),
        ("assumed = 5,", "assumed = 4,", False),
        ('"right"', '"left"', False),
    ],
)
def test_the_fingerprint_holds_what_the_flow_depends_on(load, old, new, same):
    assert (json.loads(json.dumps(load(old, new).fingerprint())) == load().fingerprint()) == same


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("diameter =", "diamter =", r"line 24: propeller.diamter: unknown key; did you mean 'diameter'"),
        ("[rudder]", "[ruder]", r"line \d+: ruder: .*'rudder'"),
        ("kt =", "KT =", "did you mean 'kt'"),
        ("start = 25", "strat = 30", r"line \d+: fin.sweep.strat: .*'start'"),
        ('"13.4 kn"', '"13.4 m"', "line 9: ship.speed: 'm' is a unit of length"),
        ('"13.4 kn"', "13.4 kn", "not valid TOML.*line 9"),
        ('"13.4 kn"', "13.4", "bare speed is in m/s"),
        ('"13.4 kn"', "nan", "finite"),
        ('"3.4 m"', "true", "must be a number"),
        ('"3.4 m"', "3400", "check the unit"),
        ('"3.1 rps"', "186", "rpm"),
        (re.search("kq = {.*}", EXAMPLE)[0], "kq = 0.1795", "10 KQ"),
        ("[cfd]", '[cfd]\nmodels = ["spalart-almaras"]', "cfd.models.*did you mean 'spalart-allmaras'"),
        ("[cfd]", "[cfd]\nmodels = []", "one model or more"),
        ("[cfd]", '[cfd]\nmodels = ["sst", "sst"]', "twice"),
        ("[cfd]", '[cfd]\nmodels = ["sst"]\nstress_limiter = 0.35', "is that of .raised-sst"),
        ("[cfd]", '[cfd]\nmodels = ["transition-sst"]', "cfd.models: the walls can be resolved up to"),
        ("[cfd]", '[cfd]\nmodels = ["transition-sst", "realizable-k-epsilon"]', "does not hold on resolved"),
        ("{ min = 0.1, max = 0.18, start = 0.15 }", "15", "share of the chord"),
        ('"NACA 4415"', '"NACA 4415"\npolar = "polar.csv"', "fin.camber: changes the section"),
        ("format = 2", "", "format = 2"),
        ("format = 2", "format = true", "format = 2"),
        ("format = 2", "format = 3\nhull = 3", "upgrade"),
        ("format = 2", 'format = 2\npath = "x"', "unknown key"),
        ('hand = "right"', "", r"propeller.hand: missing"),
        ('"coarse"', '"corse"', "'draft', 'coarse'"),
        ("budget = 22", "budget = true", "integer"),
        (re.search("block_coefficient.*\n.*", EXAMPLE)[0], "", "block_coefficient"),
        ("start = 25", "start = 50", "must lie between"),
        ("min = 0, max = 45", "min = 45, max = 0", "below max"),
        ('"NACA 4415"', '"NACA 23012"', "four"),
        ('"NACA 4415"', '"NACA 4415"\nsetback = 0.01', "1 %"),
        ('chord = "2.72 m"', 'top_chord = "2.72 m"', "bottom_chord"),
        ("start = 25", "start = 0", "fins collide .* port helm 49 deg outboard.* more sweep"),
        ('"2.55 m"', '"2.3 m"', "rudder.spacing: even with no fins"),
        ('"25 deg"', '"70 deg"', "reduce clearance.inboard"),
        ('"1.02 m"', '"0.2 m"', "fin.span"),
        ('"1.5 m"', '"2.7 m"', "fin.root_chord"),
    ],
)
def test_one_clear_message(load, old, new, message):
    with pytest.raises(InputError, match=f"design.toml.*{message}") as caught:
        load(old, new)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "value", ["0", "-1", "1e300", '""', "[]", "{}", "{ min = [], max = 1 }", "2020-01-01"]
)
def test_no_value_of_any_key_crashes_the_reader(load, value):
    for line in re.findall(r"^\w+ = .*", EXAMPLE, re.MULTILINE):
        try:
            design = load(line, f"{line.split()[0]} = {value}")
        except InputError as error:
            assert "design.toml" in str(error)
        else:
            assert min(design.margins().values()) >= 0


def test_unreadable_files(tmp_path):
    (tmp_path / "binary.toml").write_bytes(b"format = 1\n\0")
    for name, message in [
        ("absent.toml", "No such file"),
        ("", "directory"),
        ("binary.toml", "not text"),
    ]:
        with pytest.raises(InputError, match=message):
            load_design(tmp_path / name)
