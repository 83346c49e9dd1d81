"""Twist, camber and thickness, in the geometry, the mesh and the cheap model alike."""

from dataclasses import replace
from importlib.resources import files

import numpy as np
import pytest
import shapely

import finwake
from finwake.cases.mesh.twin import TwinRudderMesh
from finwake.geometry import fishtail, naca
from finwake.geometry.section import from_points

SHAPE = {"twist": 9, "camber": 0.02, "thickness": 0.11, "taper": 0.5}


@pytest.fixture(scope="module")
def design():
    return finwake.load_design(str(files("finwake.examples") / "twin-rudder-fin.toml"))


def test_a_four_digit_section_becomes_another_of_its_family():
    assert naca("4415").reshaped(0.02, 0.09).outline == pytest.approx(naca("2409").outline, abs=3e-5)
    assert naca("4415").reshaped(0).outline == pytest.approx(naca("0015").outline, abs=3e-5)


@pytest.mark.parametrize(
    "section", [naca("0012"), fishtail(0.2), from_points("own", naca("6309").outline[::6])]
)
def test_any_section_takes_the_camber_and_thickness_asked(section):
    new = section.reshaped(0.03, 0.14)
    upper, lower = new.heights(x := np.linspace(0, 1, 201))
    mean = (upper + lower) / 2
    assert (mean - x * mean[-1]).max() == pytest.approx(0.03, abs=3e-4)
    assert new.thickness == pytest.approx(0.14, abs=3e-4) and shapely.Polygon(new.outline).is_valid


@pytest.mark.parametrize(("side", "tip"), [("port", 8 - 9), ("starboard", 0 + 9)])
def test_twist_turns_each_tip_into_the_swirl_and_the_cheap_model_has_the_solids_angles(design, side, tip):
    assembly = design.assembly(SHAPE)
    assert assembly.angle(side, 1.02) == pytest.approx(tip)
    for station in (0, 0.3, 0.7, 1.02):
        loop = assembly.fin_outline(side, station)
        x, _, z = loop[0] - loop[len(loop) // 2]
        assert np.degrees(np.arctan2(z, x)) == pytest.approx(assembly.angle(side, station))


def test_twist_moves_the_load_from_root_to_tip_on_both_fins(design):
    plain = finwake.estimate(design).forces.fins
    twisted = finwake.estimate(design, {"twist": 9, "port_angle": 11, "starboard_angle": -3}).forces.fins
    for side in plain:
        change = twisted[side].lift_coefficient - plain[side].lift_coefficient
        assert change[0] < 0 < change[-3]


def test_the_deformed_mesh_lies_on_the_reshaped_fin(design):
    mesh, assembly = (
        TwinRudderMesh(design.assembly(), 3.4, "draft"),
        replace(design.assembly(SHAPE), hand="right"),
    )
    topology = mesh.topology()
    points = mesh.nodes(assembly).reshape(-1, 3)[topology.nodes][np.unique(topology.faces_of("fin_port"))]
    for x, y, z in points[points[:, 1] < -0.26][::7]:
        outline = shapely.LinearRing(assembly.fin_outline("port", y + 1.275)[:, ::2])
        assert outline.distance(shapely.Point(x, z)) < 0.002
