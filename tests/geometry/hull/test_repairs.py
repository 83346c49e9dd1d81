"""Hulls as CAD programs and panel codes leave them. The result is right, or a refusal names the cause."""

from itertools import permutations

import numpy as np
import pytest
from pytest import approx

from finwake.errors import InputError
from finwake.geometry.hull.hydrostatics import hydrostatics
from finwake.geometry.hull.imported import read_hull
from finwake.geometry.hull.offset_surface import net_triangles

MIRROR = (1, -1, 1)


def face(low, high):
    """A rectangle, flat along the axis on which its two corners agree."""
    corner, axis = np.array([low, high], float), int(np.argmax(np.equal(low, high)))
    return net_triangles(
        corner[np.array([[np.roll([0, i, j], axis) for j in (0, 1)] for i in (0, 1)]), np.arange(3)]
    )


def box(low, high, without=()):
    sides = [(axis, end) for axis in range(3) for end in (0, 1) if "-+"[end] + "xyz"[axis] not in without]
    flat = [np.where(np.arange(3) == axis, (low, high)[end][axis], [low, high]) for axis, end in sides]
    return np.vstack([face(*each) for each in flat])


def wigley(x=(0, 100), z=(0, 10), size=(41, 17), transom=False):
    """One side, 100 by 10 m with a draught of 6.25 m. With a transom, it is cut off at x = 10."""
    x, z = np.meshgrid(
        np.linspace(max(x[0], 10 * transom), x[1], size[0]), np.linspace(*z, size[1]), indexing="ij"
    )
    return net_triangles(
        np.stack([x, 5 * (1 - (x / 50 - 1) ** 2) * (1 - (np.minimum(z, 6.25) / 6.25 - 1) ** 2), z], -1)
    )


def both(half):
    return np.vstack([half, half * MIRROR])


def stl(path, corners):
    facets = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = corners
    path.write_bytes(bytes(80) + len(corners).to_bytes(4, "little") + facets.tobytes())
    return path


@pytest.fixture
def read(tmp_path):
    def run(content, draught=5, name="hull.stl", **options):
        path, notes = tmp_path / name, []
        path.write_text(content) if isinstance(content, str) else stl(path, content)
        return hydrostatics(read_hull(path, draught=draught, **options, say=notes.append)), "; ".join(notes)

    return run


BARGE = box((0, -10, 0), (100, 10, 10))
WALLS = ("-z", "+z")
HOLED = np.vstack(
    [
        box((0, -10, 0), (100, 10, 10), ["-x"]),
        *(face((0, *low), (0, *high)) for low, high in (((-10, 0), (-0.4, 10)), ((0.4, 0), (10, 10)))),
        *(face((0, -0.4, low), (0, 0.4, high)) for low, high in ((0, 2), (2.8, 10))),
    ]
)
BARGES = {
    "bulwark": [BARGE, box((0, -10, 10), (100, 10, 11), WALLS)],
    "bulwark forward": [BARGE, box((70, -10, 10), (100, 10, 11), (*WALLS, "-x"))],
    "inner deck": [box((0, -10, 0), (100, 10, 7)), box((0, -10, 7), (100, 10, 10), ["-z"])],
    "tank top": [box((0, -10, 0), (100, 10, 2)), box((0, -10, 2), (100, 10, 10), ["-z"])],
    "two blocks": [box((0, -10, 0), (40, 10, 10)), box((40, -10, 0), (100, 10, 10))],
    "lid": [box((0, -10, -5), (100, 10, 0))],
    "loose lid": [box((0, -10, 0), (100, 10, 10), ["+z"]), face((0, -10, 5), (100, 10, 5))],
    "shaft hole": [HOLED],
    "deckhouse and mast": [BARGE, box((10, -6, 9), (30, 8, 25)), box((60, -0.3, 10), (60.6, 0.3, 40))],
    "scraps": [
        BARGE,
        box((300, 80, -40), (302, 82, -38)),
        face((5, 2, -0.5), (7, 4, -0.5)),
        face((5, 0, 1), (5, 3, 4)),
    ],
    "bilge keels": [BARGE, *(face((30, y, 1), (70, y + 1.5, 1)) for y in (9.5, -11))],
    "water plane": [BARGE, face((-100, -100, 5), (200, 100, 5))],
    "plating": [
        box((0, -10, 0), (100, 10, 10), ["+z"]),
        box((0.1, -9.9, 0.1), (99.9, 9.9, 10), ["+z"]),
        *(face((0, y, 10), (100, y + 0.1, 10)) for y in (-10, 9.9)),
        *(face((x, -9.9, 10), (x + 0.1, 9.9, 10)) for x in (0, 99.9)),
    ],
}


@pytest.mark.parametrize("kind", BARGES)
def test_only_what_is_under_water_has_to_be_sound(read, kind):
    found, notes = read(np.vstack(BARGES[kind]))
    assert (found.volume, found.wetted_area) == approx((10_000, 3200), rel=1e-5), notes
    assert any(word in notes for word in ("left out", "closed a hole", "united"))


@pytest.mark.parametrize("without", [(), ["+x"]], ids=["closed", "open at its root"])
def test_an_appendage_that_runs_into_the_hull_counts_once(read, without):
    found, _ = read(np.vstack([BARGE, box((-2, -0.5, 1), (1, 0.5, 4), without)]), forward="+x")
    assert (found.volume, found.wetted_area) == approx((10_006, 3216))


@pytest.mark.parametrize("gap", [0.1, -0.1], ids=["hung", "joined"])
def test_a_rudder_behind_the_transom_does_not_make_it_the_bow(read, gap):
    found, notes = read(np.vstack([both(wigley(transom=True)), box((4, -0.1, -3), (10 - gap, 0.1, 7))]), 8)
    assert "point to +x" in notes and found.lcb < 0


@pytest.mark.parametrize("side", [1, -1])
def test_half_a_hull_with_y_up_is_not_laid_on_its_side(read, side):
    assert read(wigley()[..., [0, 2, 1]] * (1, 1, side), 4)[0].volume == approx(read(wigley(), 4)[0].volume)
    assert read(wigley(), 4)[0].volume == approx(1342.6, rel=0.01)


@pytest.mark.parametrize("order", [[0, 1, 2], [0, 2, 1]])
def test_half_a_barge_stands_on_its_plated_side(read, order):
    assert read(box((0, 0, 0), (100, 10, 8), ["-y", "+z"])[..., order])[0].volume == approx(10_000)


@pytest.mark.parametrize("side", [1, -1])
def test_a_whole_rudder_beside_half_a_hull_is_not_doubled_or_lost(read, side):
    parts = np.vstack([box((0, 0, 0), (100, 10, 10), ["-y", "+z"]), box((-2, -0.5, 1), (1, 0.5, 4))])
    found, _ = read(parts * (1, side, 1), forward="+x")
    assert (found.volume, found.wetted_area) == approx((10_006, 3216))


def test_half_a_catamaran_is_mirrored_about_the_ships_centre_plane(read):
    found, _ = read(box((0, 4, 0), (40, 7, 4)), 2, half=True)
    assert (found.breadth, found.wetted_area, found.transverse_metacentric_radius) == approx((14, 584, 15.5))
    demihull = both(wigley(transom=True)) + np.array([0, 15, 0])
    (one, notes), (two, more) = read(demihull, 6.25), read(demihull, 6.25, half=True)
    assert two.volume == approx(2 * one.volume) and "catamaran, give --half" in notes and "to +x" in more
    assert "open transom" in more and "hole" not in more


def test_the_baseline_need_not_be_the_lowest_point(read):
    domed = np.vstack([BARGE, box((95, -10, -3), (100, 10, 0))])
    assert (
        "3 m under the keel amidships; for a moulded draught, give --baseline 0"
        in read(domed, 6, forward="+x")[1]
    )
    found, _ = read(domed, 6, forward="+x", baseline=0)
    assert (found.volume, found.midship_coefficient, found.block_coefficient) == approx((12_300, 1, 1.025))


@pytest.mark.parametrize("seed", range(12))
def test_imperfect_seams_are_sewn(read, seed):
    random = np.random.default_rng(seed)
    parts = [
        wigley(x, z, random.integers((15, 7), (30, 12)))
        for x in ((0, 50), (50, 100))
        for z in ((0, 3), (3, 10))
    ]
    moved = [part + random.uniform(0, 0.01, 3) * (1, 0, 1) for part in parts]
    assert read(np.vstack(moved), 6.25)[0].volume == approx(2765, rel=0.008)


def test_concave_polygons_keep_their_area(read):
    plan = [(0, -10), (100, -10), (100, 10), (0, 10), (0, 4), (30, 4), (30, -4), (0, -4)]
    points = "".join(f"v {x} {y} {z}\n" for z in (0, 10) for x, y in plan)
    sides = "".join(f"f {k + 1} {(k + 1) % 8 + 1} {(k + 1) % 8 + 9} {k + 9}\n" for k in range(8))
    found, _ = read(
        f"{points}{sides}f 8 7 6 5 4 3 2 1\nf 9 10 11 12 13 14 15 16\n", name="a.obj", forward="+x"
    )
    assert (found.volume, found.wetted_area) == approx((1760 * 5, 1760 + 300 * 5))


@pytest.mark.parametrize(("gravity", "unit"), [(9.80665, 1), (32.174, 0.3048)])
def test_gdf_panels_are_mirrored_and_have_their_own_draught(read, gravity, unit):
    panels = (
        "0 0 -5 0 10 -5 50 10 -5 50 0 -5\n0 10 -5 0 10 0 50 10 0 50 10 -5\n50 0 -5 50 10 -5 50 10 0 50 0 0"
    )
    text = f"a quarter of a barge\n1.0 {gravity} ULEN GRAV\n1 1 ISX ISY\n3\n{panels}\n"
    assert read(text, None, "a.gdf")[0].volume == approx(10_000 * unit**3)
    with pytest.raises(InputError, match="not a whole low-order GDF"):
        read(text[:-9], name="a.gdf")


def offsets(stations, heights=None, scale=1):
    x, z = np.linspace(-1, 1, 21), np.array([0, 1, 2, 3, 4, 5, 6.25, 8, 10])
    widths = scale * 5 * np.outer(1 - x**2, 1 - (np.minimum(z, 6.25) / 6.25 - 1) ** 2)
    rows = [
        ["station", *(heights or z)],
        *([label, *row] for label, row in zip(stations, widths, strict=True)),
    ]
    return "\n".join(",".join(map(str, row)) for row in rows)


CONVENTIONS = {
    "perpendiculars": offsets(["AP", *range(1, 20), "F.P."]),
    "from the bow": offsets(["FP", *range(1, 20), "AP"]),
    "baseline": offsets(range(21), ["BL", 1, 2, 3, 4, 5, 6.25, 8, 10]),
    "from one": offsets(range(1, 22)),
    "fractions": offsets([f"{k // 2}½".lstrip("0") if k % 2 else k // 2 for k in range(21)]),
    "millimetres": offsets(range(21), scale=1000),
}


@pytest.mark.parametrize("kind", CONVENTIONS)
def test_the_conventions_of_offsets(read, kind):
    assert read(CONVENTIONS[kind], 6.25, "a.csv", length=100)[0].volume == approx(2777.8, rel=1e-3)
    with pytest.raises(InputError, match="--length"):
        read(CONVENTIONS[kind], 6.25, "a.csv")


@pytest.mark.parametrize("scale", [100, 1e-3])
def test_offsets_in_mixed_units_are_refused(read, scale):
    with pytest.raises(InputError, match="one unit"):
        read(offsets(range(21), scale=scale), 6.25, "a.csv", length=100)


def test_a_known_hull_is_never_read_wrongly(read):
    half, random, right = wigley(size=(25, 9), transom=True), np.random.default_rng(7), 0
    known, _ = read(half, 5)
    for trial in range(60):
        corners = half if trial % 2 else both(half)
        if trial % 3 == 0:  # in patches that do not quite meet
            corners = corners + 0.004 * (corners[..., 0].mean(axis=1) > 55)[:, None, None] * np.array(
                [1, 0, 0]
            )
        clutter = (
            box((30, 0, 10), (45, 2, 16)),
            face((50, 0, 1), (50, 1, 6)),
            box((200, 40, -30), (203, 43, -27)),
        )
        corners = np.vstack([corners, *(each for each in clutter if random.random() < 0.4)])
        order = list(permutations(range(3)))[random.integers(6)]
        unit = random.choice([1, 1, 1, 1000, 1000, 100, 1 / 0.3048, 1 / 0.0254])
        moved = corners[..., order] * random.choice([1, 1, -1], 3) + random.uniform(-50, 50, 3) * (
            trial % 4 > 1
        )
        try:
            found, notes = read(random.permutation(moved * unit))
        except InputError as error:
            assert any(remedy in str(error) for remedy in ("--up", "--unit")), (trial, error)
            continue
        right += 1
        assert (found.volume, found.wetted_area) == approx((known.volume, known.wetted_area), rel=1e-3), (
            trial,
            notes,
        )
        assert "has a transom" in notes and found.lcb == approx(known.lcb, abs=3.5), (trial, notes)
    assert right > 20


def test_finwakes_own_step_file_is_read_back_and_drawn(shell):
    from finwake.geometry.hull.merchant import Merchant

    sizes = "length = 128.3\nbreadth = 20.4\ndraught = 8.72\nblock_coefficient = 0.8\nlcb = 2.03"
    design = shell.write(f'format = 2\n[hull]\nform = "merchant"\n{sizes}\n')
    shell.json("geometry", design, "-o", shell.folder / "g", "--format", "step")
    found = shell.json("hydrostatics", shell.folder / "g/hull.step", "--draught", 8.72, "--length", 128.3)
    assert found["volume"] == approx(hydrostatics(Merchant(128.3, 20.4, 8.72, 0.8).build()).volume, rel=0.005)
    assert (shell.folder / found["picture"]).read_bytes().startswith(b"\x89PNG")
