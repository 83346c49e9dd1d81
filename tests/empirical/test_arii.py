"""Check values from Arii (2015)."""

import numpy as np
import pytest
from pytest import approx

from finwake.empirical import arii, strength
from finwake.errors import RangeWarning
from finwake.geometry import Section


def test_wake_and_speed():
    assert arii.effective_wake(0.8) == approx(0.411)
    assert arii.nominal_wake(0.8) == approx(0.411 * 1.194)
    assert arii.speed_at_rudders(10, 0.4) == approx(6.6)
    assert arii.slipstream_speed_ratio(0.203, 0.45) == approx(1.531, abs=5e-4)


def test_rudder_drag():
    factors = [arii.fishtail_form_factor(thickness) for thickness in (0.15, 0.2, 0.25)]
    assert factors == approx([1.331, 1.577, 1.953], abs=6e-4)
    assert arii.foil_form_factor(0.15) == approx(factors[0], abs=1e-3)
    assert arii.friction_coefficient(1e7) == approx(0.003)
    assert arii.rudder_drag(5, 6, 2, 1.5, 1000, 1e-6) == approx(0.5 * 1000 * 25 * 6 * 2 * 0.003 * 1.5)


def test_only_the_remainder_scales_with_displacement():
    assert arii.scale_resistance(30, (20, 2), (30_000, 2_000), 2500) == 8 * 2500 + 32_000


def test_fin_formulas():
    assert arii.fin_thrust(100, 10, 30) == approx(50 - 8.660, abs=1e-3)
    assert arii.aspect_ratio_factor(1) == approx(1)
    assert arii.aspect_ratio_factor(2) == approx(1.3125)
    assert [arii.lift_datum(taper) for taper in (0.2, 0.3, 1)] == approx([0.501, 0.511, 0.619], abs=6e-4)


@pytest.mark.parametrize(
    ("span", "nominal", "exposed"),
    [(0.227, 0.0453, 0.0303), (0.242, 0.0515, 0.0355), (0.258, 0.0584, 0.0411), (0.303, 0.0805, 0.0601)],
)
def test_the_size_series_lies_within_the_area_formula(span, nominal, exposed):
    chord = nominal / span
    assert arii.exposed_area(span, chord, chord, 0.65) < exposed < arii.exposed_area(span, chord, chord, 0.75)


def test_mounting_angle_is_the_line_through_the_tank_results():
    inflow = np.array([-24.7, -21.4, 23.8, 21.7])
    line = np.polyval(np.polyfit(inflow, [8, 8, 0, -4], 1), inflow)
    assert [arii.mounting_angle(angle) for angle in inflow] == approx(line, abs=0.02)


def test_worked_strength_example():
    speed = 8.02 * 0.57 * 1.7
    assert strength.lift_load(1025.9, 0.756, speed, 1.6) == approx(37_473, abs=1)
    assert strength.lift_load(1025.9, 0.756, speed, 0.73) == approx(17_097, abs=1)
    assert strength.pitching_load(1961, np.degrees(0.18), 5, 48.5) == approx(5514, abs=1.5)
    assert strength.plating(37_473, 0.756, 4.39, (0.4, 1.395)) == approx(9.23e-3, abs=5e-6)
    assert strength.web_thickness(0.012) == approx(0.0084)
    assert strength.web_thickness(0.010) == approx(0.008)
    assert strength.root_stress(17_132, 0.434, 2_015_479e-9) == approx(3.69e6, abs=5e3)
    assert strength.weibull_shape(97) == approx(1.187, abs=5e-4)
    assert strength.allowed_stress_range(97) == approx(41.78e6, abs=1e4)


def test_shell_modulus_of_a_tube():
    turn = np.linspace(0, np.pi, 200)
    half = np.column_stack([1 - np.cos(turn), np.sin(turn)]) / 2
    assert strength.shell_modulus(Section("tube", half, half * (1, -1)), 2, 1e-3) == approx(
        np.pi * 1e-3, rel=5e-3
    )


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (arii.effective_wake, 0.3),
        (arii.friction_coefficient, 5000),
        (arii.foil_form_factor, 0.4),
        (arii.fishtail_form_factor, 0.1),
        (arii.aspect_ratio_factor, 0.3),
        (arii.lift_datum, 1.2),
        (arii.mounting_angle, 40),
        (strength.weibull_shape, 8),
    ],
)
def test_a_formula_outside_its_range_warns_with_the_value(formula, value):
    with pytest.warns(RangeWarning, match=f"from .* to .*, not {value}"):
        formula(value)
