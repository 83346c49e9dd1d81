"""What a run of fins measures or learns beside its gain, and the inputs that it only assumes."""

import re
from importlib.resources import files

import numpy as np
import pytest

import finwake
from finwake.cases.shear import Wall
from finwake.study.problem import Variable
from finwake.subjects.fins.assumptions import assumed_inflow, at_end
from finwake.subjects.fins.bare import Shifts
from finwake.subjects.fins.separation import corner_share

EXAMPLE = (files("finwake.examples") / "vlcc.toml").read_text("utf-8")


def load(folder, text=EXAMPLE):
    (folder / "design.toml").write_text(text, "utf-8")
    return finwake.load_design(folder / "design.toml")


def plate(across, separated):
    """A wall of 1 m by 1 m that stands on the x axis, and reaches out along ``across``."""
    x, out = np.meshgrid(*[np.arange(100) / 100] * 2)
    first = np.outer(x, [1, 0, 0]) + np.outer(out, across)
    corners = first[:, None] + 0.01 * np.array([[0, 0, 0], [1, 0, 0], np.add([1, 0, 0], across), across])
    shear = np.outer(np.where(separated(x, out), -1, 1), [1, 0, 0])
    normals = np.tile(np.cross([1, 0, 0], across), (x.size, 1))
    return Wall(corners, corners.mean(axis=1), np.full(x.size, 1e-4), normals, shear, np.zeros(x.size))


@pytest.mark.parametrize(
    ("separated", "area", "corner"),
    [
        (lambda x, out: (x > 0.595) & (out < 0.195), 0.08, 0.4),
        (lambda x, out: out < 0.005, 0.01, 0),
        (lambda x, out: out > 0.495, 0.5, 0),
    ],
    ids=["bubble", "sliver", "tip"],
)
def test_a_corners_separation_is_told_from_a_sliver_and_from_the_tips(separated, area, corner):
    fin, rudder = plate([0, 1, 0], separated), plate([0, 0, 1], lambda x, out: x < 0)
    assert (fin.separated_share, corner_share(fin, rudder)) == pytest.approx((area, corner), abs=0.005)


def test_the_bare_drag_is_learned_only_from_enough_runs_and_knows_its_doubt(tmp_path):
    shifts, random = (
        Shifts(tmp_path / "shifts", [Variable(n, 0, 1, 0) for n in "ab"]),
        np.random.default_rng(0),
    )

    def truth(v):
        return 400 * v["a"] ** 2 - 150 * v["b"]

    for count, row in enumerate(0.6 * random.random((8, 2))):
        assert (shifts.predicted({"a": 0.3, "b": 0.3}) is None) == (count < 3)
        shifts.add(values := dict(zip("ab", row.tolist(), strict=True)), "sst", truth(values), 5.0)
    assert shifts.predicted(values) == (truth(values), 5.0)
    (near, close), (far, wide) = (shifts.predicted({"a": at, "b": at}) for at in (0.3, 1.0))
    assert abs(near - truth({"a": 0.3, "b": 0.3})) < 3 * close < 45
    assert abs(far - truth({"a": 1, "b": 1})) < 3 * wide and wide > 3 * close


def test_each_assumed_value_of_the_inflow_is_found_and_only_the_turbulence_needs_runs(tmp_path):
    design = load(tmp_path)
    found = {one.name: one for one in assumed_inflow(design)}
    assert len(found) == 8 and [name for name in found if not found[name].effect] == [
        "cfd.turbulence_intensity"
    ]
    assert at_end(design, "cfd.turbulence_intensity", 1).cfd.turbulence_intensity == 0.15
    higher = load(tmp_path, re.sub("(?m)^kq =.*", "kq = 0.02026", EXAMPLE))
    low, high = found["propeller.kq"].effect(design.start)
    assert (
        low
        < 0
        < high
        == pytest.approx(finwake.estimate(higher).fin_thrust - finwake.estimate(design).fin_thrust)
    )


def test_an_operating_point_from_formulas_brings_their_ranges_and_a_known_value_none(tmp_path):
    text = (
        re.sub(r"(?m)^(revolutions|kt|kq|wake_fraction) =.*", "", EXAMPLE)
        + "[cfd]\nturbulence_intensity = 0.1"
    )
    design = load(tmp_path, text)
    found = {one.name: one for one in assumed_inflow(design)}
    assert {
        "resistance.value",
        "ship.wake_fraction",
    } <= found.keys() and "cfd.turbulence_intensity" not in found
    low, high = found["resistance.value"].effect(design.start)
    assert low < 0 < high
    assert at_end(design, "ship.wake_fraction", 1).ship.wake_fraction == found["ship.wake_fraction"].high


def test_format_1_keeps_its_one_model_and_its_cases(tmp_path, request):
    old = (request.config.rootpath / "tests/released/format1/twin-rudder-fin.toml").read_text("utf-8")
    design = load(tmp_path, old)
    assert (design.cfd.models, design.cfd.stress_limiter, design.cfd.tolerance) == (
        ("raised-sst",),
        0.4,
        0.004,
    )
    assert design.search.keep_fields and not load(tmp_path).search.keep_fields
    assert load(tmp_path, old.replace("[cfd]", "[cfd]\nstress_limiter = 0.31")).cfd.models == ("sst",)
