import gzip
import struct

import numpy as np
import pytest

from finwake.errors import InputError
from finwake.geometry.hull.hydrostatics import hydrostatics
from finwake.geometry.hull.imported import read_hull
from finwake.geometry.hull.offset_surface import net_triangles
from finwake.geometry.hull.sewing import edges_of


def side(first=0.0, last=10.0, columns=41, rows=7):
    """A boat 10 m long with an open transom at x = 0, its bow at x = 10, and no deck."""
    x, z = np.meshgrid(np.linspace(first, last, columns), np.linspace(0, 1, rows), indexing="ij")
    return net_triangles(np.stack([x, (1 - (x / 10) ** 2) * z, z], axis=-1))


def exact(corners):
    """The volume under z = 0.5, which is a row of the net, and its centroid's x: a prism a triangle."""
    x, y, z = corners[corners[..., 2].max(axis=1) < 0.51].T
    area = np.abs((x[1] - x[0]) * (z[2] - z[0]) - (x[2] - x[0]) * (z[1] - z[0])) / 2
    volume = area @ y.mean(axis=0)
    return 2 * volume, area @ ((x * y).sum(axis=0) + x.sum(axis=0) * y.sum(axis=0)) / 12 / volume


VOLUME, CENTRE = exact(side())
LCB = 10 * (CENTRE - 5)


def both(half):
    return np.vstack([half, half * (1, -1, 1)])


def box(low, high):
    corner = np.array([low, high], float)
    faces = []
    for axis in range(3):
        for level in (0, 1):
            net = [[np.roll([level, i, j], axis) for j in (0, 1)] for i in (0, 1)]
            faces.append(net_triangles(corner[np.array(net), np.arange(3)]))
    return np.vstack(faces)


def binary(corners):
    facets = (struct.pack("<12fH", 0, 0, 0, *facet.ravel(), 0) for facet in corners)
    return b"solid, but binary".ljust(80) + struct.pack("<I", len(corners)) + b"".join(facets)


def text_stl(corners):
    loops = ("".join("vertex {} {} {}\n".format(*point) for point in facet) for facet in corners)
    facets = "".join(f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid a\n{facets}endsolid a\n".encode()


def obj(corners):
    points = ("".join("v {} {} {}\n".format(*point) for point in facet) for facet in corners)
    return "".join(f"{three}f -3//1 -2//1 -1//1\n" for three in points).encode()


@pytest.fixture
def read(tmp_path):
    def run(content, name="hull.stl", **options):
        content = binary(content) if isinstance(content, np.ndarray) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        notes = []
        hull = read_hull(tmp_path / name, **{"draught": 0.5} | options, say=notes.append)
        edges, keys, _ = edges_of(hull.triangles)
        assert not np.bincount(keys, np.sign(edges[:, 0] - edges[:, 1])).any()
        return hydrostatics(hull), "; ".join(notes)

    return run


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.stl", binary),
        ("a.STL", text_stl),
        ("a.obj", obj),
        ("a.stl.gz", lambda c: gzip.compress(binary(c))),
    ],
)
def test_a_half_hull_is_mirrored_and_closed(read, name, write):
    found, notes = read(write(side()), name)
    assert (found.volume, found.lcb, found.length) == pytest.approx((VOLUME, LCB, 10), rel=1e-5)
    assert all(word in notes for word in ("mirrored", "open transom", "open deck", "point to +x"))


@pytest.mark.parametrize(
    ("order", "signs", "said"),
    [
        ([0, 1, 2], (-1, 1, 1), "to -x"),
        ([1, 0, 2], (1, 1, 1), "to +y"),
        ([0, 2, 1], (1, 1, 1), "up is taken as +y"),
    ],
)
def test_axes_unit_and_sense_do_not_matter(read, order, signs, said):
    corners = both(side())[..., order] * signs * 1000 + (40_000, -700, 300)
    flipped = np.random.default_rng(1).random(len(corners)) < 0.5
    corners[flipped] = corners[flipped, ::-1]
    found, notes = read(corners)
    assert (found.volume, found.lcb) == pytest.approx((VOLUME, LCB), rel=1e-5)
    assert said in notes and "mm suits" in notes


def test_patches_whose_points_do_not_match_are_sewn(read):
    found, notes = read(np.vstack([side(0, 4, 17, 7), side(4.0005, 10, 25, 11)]))
    assert found.volume == pytest.approx(VOLUME, rel=3e-3) and "sewed" in notes


def test_a_hole_under_water_is_closed_if_it_is_small_and_else_refused_by_its_place(read):
    corners = both(side())
    x, y, z = corners.mean(axis=1).T
    patch = (y > 0) & (x > 5) & (x < 5.5)
    assert read(corners[~(patch & (z > 0.67) & (z < 0.83))])[0].volume == pytest.approx(VOLUME, rel=3e-3)
    found, notes = read(corners[~(patch & (z > 0.17) & (z < 0.33))])
    assert found.volume == pytest.approx(VOLUME, rel=1e-3) and "closed a hole" in notes
    with pytest.raises(InputError, match=r"open below the waterline, at x = [567].*z = 0.1666"):
        read(corners[~((y > 0) & (x > 5) & (x < 7.5) & (z > 0.17) & (z < 0.33))])


def test_other_bodies_are_never_counted_twice(read):
    barge = box((0, -1, 0), (10, 1, 1))
    found, notes = read(np.vstack([barge, box((4, -0.5, 0.1), (6, 0.5, 0.4))]))
    assert found.volume == pytest.approx(10) and "left out 1" in notes
    found, notes = read(np.vstack([barge, box((4, -0.5, -0.1), (6, 0.5, 0.2))]), baseline=0)
    assert (found.volume, found.wetted_area) == pytest.approx((10.2, 32.6)) and "united 2" in notes
    catamaran = np.vstack([box((0, 1, 0), (10, 2, 1)), box((0, -2, 0), (10, -1, 1))])
    assert read(catamaran)[0].volume == pytest.approx(10)


def test_the_user_places_the_perpendiculars(read):
    found, _ = read(side(), aft_perpendicular=0.5, length=9)
    assert (found.length, found.lcb) == pytest.approx((9, 100 * (CENTRE - 5) / 9), rel=1e-5)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (side() / 0.0254, {}, "--unit"),
        (both(side()) * (1, 1, -1), {}, "--up"),
        (side()[..., [0, 2, 1]] * (1, -1, 1), {}, "--up -y"),
        (both(side()) / 0.3048, {}, "may be 32.8. or 10 m long; give --unit m or ft"),
        (np.vstack([side(), side() * (-0.5, 1, 1)]), {}, "--forward"),
        (side(), {"draught": None}, "--draught"),
        (side(), {"draught": 2, "unit": "m"}, "above the hull"),
        (side(), {"length": 230}, "do not suit"),
        (side(), {"forward": "bow"}, "not a direction"),
        (binary(side())[:-70], {}, "cut short"),
        (text_stl(side())[:-200], {}, "cut short"),
    ],
    ids=range(11),
)
def test_what_the_file_does_not_settle_is_asked_for(read, content, options, message):
    with pytest.raises(InputError, match=f"hull.stl.*{message}"):
        read(content, **options)


X, Z = np.linspace(0, 25, 21), np.linspace(0, 1.5, 9)
Y = 1.25 * np.outer(1 - (X / 12.5 - 1) ** 2, 1 - (Z / 1.5 - 1) ** 2)


def table(rows, separator=","):
    return "\n".join(
        separator.join(f"{cell:.7g}" if not isinstance(cell, str) else cell for cell in row) for row in rows
    )


POINTS = [(x, y, z) for x, line in zip(X, Y, strict=True) for y, z in zip(line, Z, strict=True)]
OFFSETS = {
    "points": table([("x", "y", "z"), *POINTS]),
    "bare points": table(POINTS[::-1], " "),
    "millimetres": table([("z [mm]", "x [mm]", "y [mm]"), *np.roll(POINTS, 1, axis=1) * 1000], ";"),
    "grid": table([("x", *Z), *np.column_stack([X, Y])]),
    "turned grid": table([("", *X), *np.column_stack([Z, Y.T])]),
    "numbered": table([("station", *Z), *np.column_stack([np.arange(21), Y])]),
    "pdstrip": table(
        [(21, "T", 1.5), *(r for x, y in zip(X, Y, strict=True) for r in ((x, 9, 0), y, Z))], " "
    ),
}


@pytest.mark.parametrize("form", OFFSETS)
def test_wigleys_offsets_give_its_volume(read, form):
    found, notes = read(OFFSETS[form], "hull.csv", draught=1.5, length=25 if form == "numbered" else None)
    assert (found.block_coefficient, found.length) == pytest.approx((4 / 9, 25), rel=2e-3)
    assert "upright sides" in notes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (OFFSETS["numbered"], "--length"),
        (OFFSETS["pdstrip"][:-60], "ends before"),
        (OFFSETS["grid"].replace("1.25,", "1.25,O", 1), "line 3"),
        (table(Y), "do not place"),
        (table([("x", "y", "z"), *np.random.default_rng(0).permutation(POINTS)]), "doubles back"),
        ("", "empty"),
    ],
    ids=range(6),
)
def test_bad_offsets_are_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, "hull.csv", draught=1.5)


def test_named_lines_in_feet_inches_and_eighths(read):
    found, notes = read(
        "axis,name,stem,1,transom\nlength,station,0,60,120\n"
        "heights,sheer,3-0-0,3-0-0,3-0-0\n,chine,0-6-0,0-6-0,0-6-0\n"
        "widths,sheer,1-6-4,1-6-4,1-6-4\n,chine,1-6-4,1-6-4,1-6-4\n",
        "punt.csv",
    )
    assert found.volume == pytest.approx(120 * 37 * 0.0254**2 * 0.5) and "inches" in notes


def test_the_real_pdstrip_yacht_agrees_with_its_own_sections(read, shared):
    content = (shared / "samples/offsets-pdstrip-yacht/geomet.out").read_text()
    words, x, areas = content.split()[3:], [], []
    while words:
        count = int(words[1])
        y, z = np.array(words[3 : 3 + 2 * count], float).reshape(2, -1)
        x, areas, words = [*x, float(words[0])], [*areas, 2 * np.trapezoid(y, z)], words[3 + 2 * count :]
    assert read(content, "geomet.out", draught=None)[0].volume == pytest.approx(
        np.trapezoid(areas, x), rel=0.01
    )


def test_inferences_come_as_a_warning_by_default(tmp_path):
    (tmp_path / "a.stl").write_bytes(binary(side()))
    with pytest.warns(UserWarning, match="mirrored"):
        read_hull(tmp_path / "a.stl", draught=0.5)


def test_loose_iges_patches_are_read_in_their_own_unit(read, tmp_path):
    import gmsh

    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        for x in (0, 5000):
            tags = [gmsh.model.occ.addPoint(x + dx, z, z) for z in (0, 400) for dx in (0, 5000)]
            gmsh.model.occ.addBSplineSurface(tags, 2, degreeU=1, degreeV=1)
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / "trough.igs"))
    finally:
        gmsh.finalize()
    found, notes = read((tmp_path / "trough.igs").read_bytes(), "hull.igs", draught=0.3, half=True)
    assert found.volume == pytest.approx(10 * 0.3**2) and "mirrored" in notes
