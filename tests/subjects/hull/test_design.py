from dataclasses import fields
from importlib.resources import files

import numpy as np
import pytest

from finwake.description.tables.file import ShipFile
from finwake.description.tables.search import SearchTable
from finwake.description.tables.ship import HullTable
from finwake.errors import InputError, RangeWarning
from finwake.geometry.hull.hydrostatics import hydrostatics
from finwake.geometry.hull.merchant import Merchant
from finwake.subjects.hull.design import load_hull

WIGLEY = (files("finwake.examples") / "wigley.toml").read_text("utf-8")
# A barge, 40 m by 8 m, whose bottom rises to the waterline over its last 10 m.
POINTS = "x [m],y [m],z [m]\n" + "".join(
    f"{x},{y},{z}\n"
    for x, keel in ((0, 0), (30, 0), (35, 1.5), (40, 3))
    for y, z in ((0, keel), (4, keel), (4, 5))
)
BARGE = 'format = 1\n[hull]\nfile = "barge.csv"\ndraught = 3\nforward = "-x"\nlength = 39\n'
SCREW = "[propeller]\ndiameter = 1.5\nx = 38\nz = 0.8\n"
RUDDER = '[rudder]\nsection = "NACA 0018"\nheight = 1.5\nchord = 1\nstock = 0.3\n'
FIN = "[fin]\nsweep = 20\ntaper = 0.5\nport_angle = 4\nstarboard_angle = -4\nspan = 0.4\nroot_chord = 0.4\n"
POD = "[propeller]\ndiameter = 1.5\n[pod]\nlength = 1.6\ndiameter = 0.6\nz = 0.8\n"


@pytest.fixture
def load(tmp_path):
    def run(text, *schema):
        (tmp_path / "barge.csv").write_text(POINTS)
        (tmp_path / "design.toml").write_text(text)
        return load_hull(tmp_path / "design.toml", *schema)

    return run


def test_the_example_is_the_tokyo_model(load):
    design = load(WIGLEY)
    assert design.file.ship.speed / np.sqrt(9.80665 * design.hull.length) == pytest.approx(0.316, abs=1e-4)
    assert hydrostatics(design.hull).volume == pytest.approx(4 / 9 * 2.5 * 0.25 * 0.15625, rel=2e-3)


def test_coefficients_shift_a_form_that_has_none(load):
    design = load(WIGLEY.replace("# block_coefficient", 'lcb = "1 %"\nblock_coefficient'))
    found = hydrostatics(design.hull)
    assert (found.block_coefficient, found.lcb) == pytest.approx((0.48, 1), abs=1e-3)
    assert hydrostatics(design.parent).lcb == pytest.approx(0, abs=1e-3)


def test_a_merchant_form_brings_its_propeller(load):
    assert {each.name for each in fields(Merchant)} <= set(HullTable.model_fields)
    sizes = "length = 160\nbreadth = 27\ndraught = 10\nblock_coefficient = 0.8\npropeller_diameter = 5.5\n"
    design = load(f'format = 1\n[hull]\nform = "merchant"\n{sizes}[propeller]\ndiameter = 5\n')
    assert (
        design.disk.diameter == 5
        and design.disk.x == Merchant(160, 27, 10, 0.8, propeller_diameter=5.5).disk().x
    )


def test_a_subclass_adds_tables_and_named_files_are_kept(load):
    class Searched(ShipFile):
        search: SearchTable

    design = load(f"{BARGE}{SCREW}{RUDDER}spacing = 1.2\n{FIN}[search]\nbudget = 3\n", Searched)
    assert design.file.search.budget == 3 and design.files == (("hull.file", "barge.csv", POINTS.encode()),)
    assert design.appendages.rudder_at == (39, 0.6, 0.8) and design.appendages.fins.fin.span == 0.4


@pytest.mark.parametrize(("kind", "sign"), [("pulling", -1), ("pushing", 1)])
def test_a_pod_carries_the_disk_and_reaches_the_hull(load, kind, sign):
    design = load(f'{BARGE}{POD}propeller = "{kind}"\n')
    assert design.disk.x == pytest.approx(39 + sign * (0.8 + 0.135))
    assert 2.7 < 0.8 + design.appendages.pod.strut_height < 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WIGLEY.replace("form = ", 'file = "a.stl"\nform = '), "hull.form: give either"),
        (WIGLEY.replace("form = ", "flare = 1\nform = "), "line 8: hull.flare: does not go"),
        (WIGLEY.replace("form = ", "second = 1.5\nform = "), "line 8: hull.second"),
        (WIGLEY + RUDDER, "rudder.z: missing"),
        (BARGE.replace("barge.csv", "none.stl"), "line 3: hull.file: .*none.stl"),
        (BARGE + SCREW.replace("38", "33"), "propeller: the blades cut the hull at x = 33"),
        (BARGE + SCREW + RUDDER + "x = 32\n", "rudder: the blade cuts the hull"),
        (BARGE + SCREW + RUDDER + "x = 38\n", "crosses the propeller's disk"),
        (BARGE + SCREW + RUDDER + "spacing = 0.7\n" + FIN, "fins touch"),
        (BARGE + POD + "x = 45\n", "no hull above"),
    ],
    ids=range(10),
)
def test_faults_are_laid_at_their_key(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_what_is_only_odd_is_a_warning(load):
    with pytest.warns(RangeWarning, match="0.25 m below the baseline"):
        load(BARGE + SCREW.replace("0.8", "0.5"))
