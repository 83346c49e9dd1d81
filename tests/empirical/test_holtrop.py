from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from finwake.empirical import holtrop
from finwake.empirical.holtrop import Particulars, resistance
from finwake.empirical.water import water
from finwake.errors import InputError, RangeWarning
from finwake.geometry.hull.wigley import wigley

SEA, SPEED = water(15, salt=True), 25 * 1852 / 3600
PLAIN = Particulars(205, 32, 10, 37500, 0.98, 0.75, lcb=-0.75)
SHIP = replace(PLAIN, bulb_area=20, bulb_height=4, transom_area=16, appendage_area=50, stern_shape=10)


@pytest.mark.filterwarnings("error")
def test_the_papers_example(shared):
    table = pd.read_csv(shared / "data/powering/holtrop_mennen_1982_example.csv", index_col="symbol")
    towed, deduction = resistance(SHIP, SPEED, SEA), holtrop.thrust_deduction(SHIP, 8)
    thrust = towed.total / (1 - deduction)
    area = holtrop.blade_area_ratio(thrust, 8, 4, 5.8, SEA.density)
    found = holtrop._wave_terms(SHIP) | {
        "Fn": towed.froude,
        "CP": SHIP.prismatic_coefficient,
        "LR": holtrop._run(SHIP),
        "S": towed.wetted_area,
        "CF": towed.friction_coefficient,
        "one_plus_k1": towed.form_factor,
        "iE": holtrop._entrance_angle(SHIP),
        "PB": 1 / holtrop._bulb_submergence(SHIP),
        "Fni": holtrop._bulb_froude(SHIP, SPEED),
        "FnT": holtrop._transom_froude(SHIP, SPEED),
        "CA": towed.correlation_allowance,
        "RF": towed.friction / 1e3,
        "RAPP": towed.appendages / 1e3,
        "RW": towed.wave / 1e3,
        "RB": towed.bulb / 1e3,
        "RTR": towed.transom / 1e3,
        "RA": towed.correlation / 1e3,
        "RT": towed.total / 1e3,
        "PE": towed.effective_power / 1e3,
        "c9": holtrop._c9(SHIP, towed.wetted_area + 50, 8),
        "c11": holtrop._c11(SHIP, 8),
        "CP1": holtrop._cp1(SHIP),
        "w": holtrop.wake_fraction(SHIP, towed, 8),
        "t": deduction,
        "thrust": thrust / 1e3,
        "AE_A0": area,
        "etaR": holtrop.relative_rotative_efficiency(SHIP, area_ratio=area),
    }
    # These need a propeller's open-water curves.
    paper = table.query("role == 'result'")["value"].drop(["KTs", "KQ0", "n", "eta0", "PS"])
    assert found == approx(paper.to_dict(), rel=0.01)


@pytest.mark.parametrize("ship", [SHIP, PLAIN])
def test_an_array_of_speeds_is_each_alone(ship):
    speeds = [4, 8, SPEED]
    together, alone = resistance(ship, speeds, SEA), [resistance(ship, one, SEA) for one in speeds]
    assert together.total == approx([one.total for one in alone])
    assert isinstance(alone[0].total, float)
    assert holtrop.wake_fraction(ship, together, 8)[1] == approx(holtrop.wake_fraction(ship, alone[1], 8))


def test_a_slow_ship_drags_its_transom():
    half_dry = 2.5 * np.sqrt(2 * 9.80665 * 16 / (32 * 1.75))
    assert resistance(SHIP, half_dry, SEA).transom == approx(0.1 * 16 * 0.5 * SEA.density * half_dry**2)


def test_twin_screws():
    towed = resistance(SHIP, SPEED, SEA)
    assert holtrop.wake_fraction(SHIP, towed, 6, screws=2) == approx(0.1110, abs=1e-4)
    assert holtrop.thrust_deduction(SHIP, 6, screws=2) == approx(0.1226, abs=1e-4)
    assert holtrop.relative_rotative_efficiency(SHIP, 2, pitch_ratio=1) == approx(0.9771, abs=1e-4)


@pytest.mark.filterwarnings("ignore::finwake.errors.RangeWarning")
@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("breadth", 14, 60), ("draught", 3.5, 18), ("block", 0.5, 0.83), ("diameter", 3, 9)],
)
def test_the_branches_of_every_formula_meet(name, low, high):
    def figures(breadth=32, draught=10, block=0.6, diameter=6):
        ship = Particulars(205, breadth, draught, block * 205 * breadth * draught, 0.98, 0.8)
        towed = resistance(ship, SPEED, SEA)
        wake = holtrop.wake_fraction(ship, towed, diameter)
        return np.log(towed.wave), towed.form_factor, wake, holtrop.thrust_deduction(ship, diameter)

    steps = np.diff([figures(**{name: value}) for value in np.geomspace(low, high, 1000)], axis=0)
    assert np.all(np.abs(np.diff(steps, axis=0)).max(axis=0) < [5e-3, 3e-4, 5e-4, 5e-4])


def test_a_hull_is_measured_on_its_waterline():
    hull = wigley(100, 14, 5)
    # The same form, with its perpendiculars well inside the waterline's ends.
    moved = replace(hull, points=hull.points - [1, 0, 0], length=95)
    ship = Particulars.of(moved, appendage_area=12)
    assert (ship.length, ship.appendage_area) == approx((100, 12))
    assert (ship.block_coefficient, ship.waterplane_coefficient) == approx((4 / 9, 2 / 3), rel=1e-3)
    assert ship.lcb == approx(0, abs=0.01)
    assert ship.half_entrance_angle == approx(np.degrees(np.arctan(0.28 * 0.97)), rel=0.01)
    assert Particulars.of(hull, 4).draught == 4


@pytest.mark.parametrize(
    ("ship", "speed", "message"),
    [
        (SHIP, [10, 20], "above a Froude number of 0.4.*1984"),
        (replace(PLAIN, volume=52000), 12, "full ship's"),
        (replace(PLAIN, volume=33000), 10, "prismatic"),
        (replace(PLAIN, draught=7, volume=27000), 10, "B/T"),
        (Particulars(6, 0.9, 0.3, 1, 0.98, 0.8), 1.5, "give 0 for a model"),
    ],
)
def test_warns_outside_its_range(ship, speed, message):
    with pytest.warns(RangeWarning, match=message):
        resistance(ship, speed, SEA)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"breadth": 0}, "breadth is 0"),
        ({"lcb": np.nan}, "lcb is nan"),
        ({"bulb_area": -1}, "bulb_area is -1"),
        ({"midship_coefficient": 98}, "up to 1"),
        ({"volume": 3.75e7}, "prismatic coefficient"),
        ({"lcb": -40}, "an lcb of -40"),
        ({"lcb": 102}, "square bow"),
        ({"trim": 25}, "lifts the keel"),
        ({"bulb_height": 9.5}, "out of the water"),
        ({"transom_area": 400}, "transom larger"),
    ],
)
def test_impossible_ships_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        replace(SHIP, **change)


def test_bad_speeds_and_propellers_are_refused():
    with pytest.raises(InputError, match="above zero"):
        resistance(SHIP, [0, 5], SEA)
    with pytest.raises(InputError, match="1 or 2 screws"):
        holtrop.thrust_deduction(SHIP, 8, screws=3)
    with pytest.raises(InputError, match="8000 m"):
        holtrop.thrust_deduction(SHIP, 8000)
    with pytest.raises(InputError, match="pitch_ratio"):
        holtrop.relative_rotative_efficiency(SHIP, 2, area_ratio=0.6)


@pytest.mark.filterwarnings("ignore::finwake.errors.RangeWarning")
def test_a_fast_ship_has_the_resistance_of_the_example_of_1984_and_no_step_on_the_way():
    more = {"half_entrance_angle": 25, "transom_area": 10, "appendage_area": 50, "appendage_factor": 3}
    ship = Particulars(50, 12, 3.2, 900, 0.78, 0.8, -4.5, **more)
    assert resistance(ship, SPEED, SEA).total == approx(662e3, rel=0.005)
    total = holtrop.resistance(ship, np.linspace(8, 14, 601), SEA).total
    assert np.abs(np.diff(np.log(total))).max() < 0.015
