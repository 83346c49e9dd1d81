"""The parameters and their pictures, on a box barge in fields whose integrals are known."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial import ConvexHull

from finwake.cases.hull.solved import Solved
from finwake.cases.hull.two_phase import share_below
from finwake.cases.mesh.cells import Cells
from finwake.cases.mesh.polymesh import FLUID, stack, write_points, write_topology
from finwake.empirical.strength import GRAVITY
from finwake.errors import FinwakeError, InputError, KeyFault
from finwake.geometry.hull.surface import Disk, Hull
from finwake.geometry.hull.wigley import wigley
from finwake.io.survey import WakeSurvey
from finwake.report.style import png
from finwake.ship import bow_waves, stern_flow
from finwake.ship.flow_parameters import CANDIDATES, MEANINGS, _stern_form, flow_parameters
from finwake.ship.limits import Limits
from finwake.ship.wall import Wall, side_integral
from finwake.subjects.hull.report import flow as hull_flow

L, B, D, U = 4.0, 0.8, 0.4, 1.5
HEAD = U**2 / (2 * GRAVITY)
DISK = Disk(4.3, 0.2, 0.2)


def barge():
    points = np.array([[x, y, z] for x in (0, L) for y in (-B / 2, B / 2) for z in (0, 2 * D)])
    shell = ConvexHull(points)
    corners = points[shell.simplices]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    outward = np.sum(normals * shell.equations[:, :3], axis=1) > 0
    return Hull(points, np.where(outward[:, None], shell.simplices, shell.simplices[:, ::-1]), L, D)


@cache
def basin(air):
    x = np.r_[-1.2, np.linspace(-0.5, 4.5, 51), 5, 7]
    y = np.r_[np.linspace(0, 0.6, 13), 0.8, 1.1, 2]
    z = np.r_[-1, np.linspace(-0.6, 0, 13), [0.05, 0.1, 0.2] if air else []]
    index = np.arange(x.size * y.size).reshape(x.size, y.size)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=2).reshape(-1, 4)
    cx, cy, cz = np.meshgrid(*((axis[1:] + axis[:-1]) / 2 for axis in (x, y, z)), indexing="ij")
    content = np.where((cx > 0) & (cx < L) & (cy < B / 2) & (cz > -D), 0, FLUID).reshape(len(quads), -1)
    nodes = np.arange(index.size * z.size).reshape(index.size, -1)
    topology = stack(quads, nodes, content, np.ones(index.size, int), (1, 1), ["hull", "rest"])
    return topology, np.stack(np.meshgrid(x, y, z, indexing="ij"), axis=3).reshape(-1, 3)[topology.nodes]


def write(path, kind, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"FoamFile\n{{\nversion 2.0;\nformat ascii;\nclass {kind};\nobject {path.name};\n}}\n{body}\n"
    )


def write_case(case, air, fields):
    topology, points = basin(air)
    write_topology(case / "constant/polyMesh", topology, {"rest": "patch"})
    write_points(case / "constant/polyMesh", points)
    write(case / "constant/g", "uniformDimensionedVectorField", "value (0 0 -9.81);")
    write(case / "system/controlDict", "dictionary", "application interFoam;")
    sides = "".join(f"{name}\n{{\ntype zeroGradient;\n}}\n" for name in topology.patches)
    for name, values in fields(Cells.read(case / "constant/polyMesh")).items():
        kind, form = ("vector", "({} {} {})") if values.ndim == 2 else ("scalar", "{}")
        rows = "\n".join(form.format(*row) for row in values.reshape(len(values), -1).tolist())
        body = f"internalField nonuniform List<{kind}>\n{len(values)}\n(\n{rows}\n);\n"
        body += f"boundaryField\n{{\n{sides}}}"
        write(case / "100" / name, f"vol{kind.title()}Field", f"dimensions [0 0 0 0 0 0 0];\n{body}")
    return case


def linear_flow(cells):
    """Cp = x / 10 + z / 2, and a stream that turns about x with a vorticity of 0.6."""
    x, y, z = cells.centres.T
    return {"p": U**2 / 2 * (x / 10 + z / 2), "U": np.column_stack([np.full(len(x), U), -0.3 * z, 0.3 * y])}


def wave(x):
    return 0.4 * HEAD * np.cos(2 * np.pi * (x - 0.5) / 2)


@pytest.fixture(scope="module")
def lid(tmp_path_factory):
    return write_case(tmp_path_factory.mktemp("lid"), False, linear_flow)


@pytest.fixture(scope="module")
def towed(tmp_path_factory):
    def water(cells):
        return {"alpha.water": share_below(wave(cells.centres[:, 0]), cells.cell_heights)}

    return write_case(tmp_path_factory.mktemp("towed"), True, water)


@pytest.fixture(scope="module")
def found(lid, towed):
    return flow_parameters(
        barge(), U, lid, towed, DISK, 0.1, Limits(vorticity_station=-0.7, vorticity_radius=0.15)
    )


def test_every_candidate_is_found_and_explained(found):
    assert set(found) == set(MEANINGS) == {name for names in CANDIDATES.values() for name in names}


def test_pressure_integrals_of_a_linear_field(found):
    # The mean x of each span of stations, and the mean z of the lowest quarter.
    assert found["aft_pressure"] == pytest.approx((3.5 / 10 - 0.35 / 2) * 0.15 * 0.25, rel=0.01)
    assert found["fore_pressure"] == pytest.approx((0.4 / 10 - 0.35 / 2) * 0.1 * 0.25, rel=0.01)
    assert found["aft_girth_pressure"] == pytest.approx(0, abs=1e-9)
    # The cells under the keel and under the lid both lie half a cell low, which leaves the range as it is.
    assert found["fore_girth_pressure"] == pytest.approx(D / 2 * 0.05, rel=0.01)


def test_form_and_wake_of_the_barge(found):
    assert found["volume_ratio"] == pytest.approx(B * D / L**2)
    assert found["entrance_ratio"] == pytest.approx(0, abs=1e-9)
    assert found["rudder_gap"] == pytest.approx(0.5)
    assert found["double_body_wake"] == pytest.approx(0, abs=1e-9)
    assert found["peak_vorticity"] == pytest.approx(0.6 * L / U, rel=0.02)


def test_waves_of_a_long_crested_swell(found):
    assert found["wave_crest"] == pytest.approx(0.4, rel=0.08)
    assert found["wave_trough"] == pytest.approx(-0.4, rel=0.08)
    assert found["shoulder_wave_slope"] == pytest.approx(0.8 / 0.25, rel=0.08)
    x = np.linspace(-0.4, 1.2, 3201)
    exact = 2 * np.trapezoid(wave(x) ** 2 * np.where(x < 0, 1, 1 - B / 2), x) / (HEAD * L) ** 2
    assert found["fore_wave_energy"] == pytest.approx(exact, rel=0.15)


def test_what_needs_an_absent_part_is_left_out(lid):
    names = set(flow_parameters(barge(), U, lid, None, None, 0.1))
    assert names == {*CANDIDATES["form_factor"], "entrance_ratio", "aft_prismatic"}


def test_a_limit_cuts_the_faces_that_it_crosses(lid):
    cells = Solved(lid).cells
    for stretch in np.linspace(1, 1.03, 7):
        wall = Wall.of(cells.moved(cells.points * [stretch, 1, 1]))
        integral = side_integral(wall.triangles(wall.centres[:, 0]), 3.03, 3.57, -0.27)
        assert integral == pytest.approx(3.3 * 0.54 * 0.13, rel=1e-6)


def test_displacement_thickness_of_an_exponential_layer(lid):
    wall = Wall.of(Solved(lid).cells)

    def deficit(points):
        return np.exp(-np.maximum(points[:, 1] - B / 2, -D - points[:, 2]) / 0.01)

    found = stern_flow.displaced_girth(wall.triangles(wall.centres[:, 0]), 3.77, -0.28, 0.12, deficit)
    assert found == pytest.approx(0.4**2 / 2 + 0.12 * 0.4 + 0.52 * 0.01, rel=1e-3)


def test_a_uniformly_slowed_stream_is_displaced_by_its_share_of_the_reach(tmp_path):
    def slowed(cells):
        count = len(cells.volumes)
        return {"p": np.full(count, -0.44 * U**2 / 2), "U": np.tile([U, 0, 0], (count, 1))}

    found = flow_parameters(barge(), U, write_case(tmp_path, False, slowed), None, None)
    thickness = (1 - 1 / 1.2) * 0.03 * L
    assert found["displaced_girth"] == pytest.approx((0.08 + 0.04 + 0.5 * thickness) / (B * D))


def test_peak_of_a_gaussian_vortex(lid):
    cells, core, radius = Solved(lid).cells, 0.15, 0.06
    y, z = cells.centres[:, 1] - 0.3, cells.centres[:, 2] + 0.3
    squares = y**2 + z**2
    swirl = core**2 * -np.expm1(-squares / (2 * core**2)) / squares
    vorticity = stern_flow.axial_vorticity(cells, np.column_stack([0 * y, -swirl * z, swirl * y]))
    peak = stern_flow.smoothed_peak(cells, vorticity, 4.25, radius, 0.4, 0.5)
    assert peak == pytest.approx(core**2 / (core**2 + radius**2), rel=0.03)


def test_breadths_at_the_stern_of_a_wigley_hull():
    def half(x, z):
        return 0.2 * (1 - (x / 2 - 1) ** 2) * (1 - (1 - z / 0.25) ** 2) / 0.2

    found = _stern_form(wigley(4, 0.4, 0.25), Disk(3.9, 0.12, 0.2), None)
    exact = [2 * half(3.7, 0.2), 2 * half(3.6, 0.2), half(3.7, 0.12), half(3.7, 0.04)]
    assert list(found.values()) == pytest.approx(exact, rel=0.01)


def test_slopes_of_a_cosine_wave():
    x = np.linspace(-0.04, 1, 2000)
    found = bow_waves.side_wave_shape(x, np.exp(-x / 50) * np.cos(2 * np.pi * x / 0.6), 0.15, 0.5, 0.6)
    assert list(found.values()) == pytest.approx([1, 1 / 0.15, -1, 2 / 0.3], rel=0.03)


def test_slope_does_not_jump_when_another_crest_becomes_the_highest():
    x = np.linspace(0, 1, 2000)

    def slope(second):
        height = np.exp(-(((x - 0.02) / 0.005) ** 2)) + second * np.exp(-(((x - 0.04) / 0.005) ** 2))
        return bow_waves.side_wave_shape(x, height, 0.06, 0.5, 0.3)["bow_wave_slope"]

    assert slope(0.9999) == pytest.approx(slope(1.0001), rel=0.01)


def test_squared_height_fills_a_sliver_and_refuses_a_hole():
    def swell(gap):
        return lambda x, y: np.where(y < B / 2 + gap, np.nan, x)

    assert bow_waves.squared_height(swell(0.02), barge(), 1, 2, 1) == pytest.approx(2 * 0.6 * 7 / 3, rel=1e-4)
    with pytest.raises(FinwakeError, match="holes"):
        bow_waves.squared_height(swell(0.2), barge(), 1, 2, 1)
    x = np.linspace(0, 1, 100)
    with pytest.raises(FinwakeError, match="gaps"):
        bow_waves.side_wave_shape(x, np.where(x < 0.2, np.nan, x), 0.05, 0.5, 0.3)


def test_a_diverged_field_is_refused(tmp_path):
    def diverged(cells):
        fields = linear_flow(cells)
        fields["p"][7] = np.nan
        return fields

    with pytest.raises(FinwakeError, match="not finite"):
        flow_parameters(barge(), U, write_case(tmp_path, False, diverged), None, None)


def test_cases_that_do_not_fit_are_refused(lid, towed, tmp_path):
    for hull, speed, case, words in (
        (barge().scaled(2), U, lid, "scale of the case"),
        (barge(), 2 * U, lid, "scale of the case"),
        (barge(), np.nan, lid, "speed"),
        (barge(), U, tmp_path, "no solution"),
        (barge(), U, towed, "not a double-body"),
        (replace(barge(), length=1.2 * L), U, lid, "no section"),
    ):
        with pytest.raises(InputError, match=words):
            flow_parameters(hull, speed, case, None, None)


@pytest.mark.parametrize(
    "given",
    [
        {"aft_pressure_stations": (2, 1)},
        {"aft_pressure_stations": 2},
        {"fore_girth_stations": [9, 12]},
        {"bottom_height": np.nan},
        {"bottom_height": True},
        {"layer_station": "0.5"},
        {"fore_wave_station": 9.5},
    ],
)
def test_bad_limits_are_named(given):
    with pytest.raises(KeyFault, match=next(iter(given))) as caught:
        Limits(**given)
    assert caught.value.key in given


def test_limits_take_a_design_files_lists():
    assert Limits(aft_pressure_stations=[0.5, 2]) == Limits()


def test_wave_pictures_have_the_bow_to_the_right(towed):
    station, height = hull_flow.hull_wave({"_a $": towed}, L, HEAD).axes[0].lines[-1].get_data()
    assert height == pytest.approx(wave(L * (1 - station / 10)) / HEAD, abs=0.06)
    panel = hull_flow.wave_pattern({"a": towed}, L, HEAD).axes[0]
    assert (*panel.get_xlim(), *panel.get_ylim()) == pytest.approx((-6, 12.5, -0.45, 0.45))


def test_pressure_picture_has_the_bow_to_the_right(lid):
    side, bottom, _ = hull_flow.hull_pressure({"a": lid}, U).axes
    assert side.xaxis_inverted()
    assert bottom.dataLim.intervaly == pytest.approx([-B / 2, B / 2])


def test_wake_arrows_of_a_rising_stream_point_up():
    radii, angles = np.linspace(0.2, 1.2, 6), np.arange(0.0, 361, 30)
    turn = np.tile(np.radians(angles), (6, 1))
    survey = WakeSurvey(radii, angles, 0.6 - 0.3 * np.cos(turn), -0.1 * np.sin(turn), 0.1 * np.cos(turn))
    figure = hull_flow.wake_plot({"$a$b$": survey, "b": replace(survey, radial=None)}, 0.2)
    arrows = figure.axes[0].collections[-1]
    assert np.allclose([arrows.U, arrows.V], [[0], [0.1]])
    assert png(figure).startswith(b"\x89PNG")
    with pytest.raises(InputError, match="nothing to draw"):
        hull_flow.wake_plot({}, 0.2)
