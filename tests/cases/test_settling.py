from dataclasses import replace

import numpy as np
import pytest

from finwake.cases.settling import Stopping, verdict_at

RULE = Stopping(tolerance=1.0, window=16, iterations=400, ceiling=1e6)
STEPS = np.arange(1.0, 401)


def judge(history):
    return next(v for n in range(1, len(history) + 1) if (v := verdict_at(history[:n], RULE)))


@pytest.mark.parametrize(("size", "iterations"), [(500, 12), (50, 70)])
def test_a_decaying_force_settles_within_its_stated_error(size, iterations):
    verdict = judge(100 + size * np.exp(-STEPS / iterations))
    assert verdict.status == "settled"
    assert abs(verdict.force - 100) < verdict.std < 5**0.5 * RULE.tolerance


def test_the_turn_of_a_slow_swing_is_not_taken_for_settling():
    verdict = judge(100 + 30 * np.cos(STEPS / 14))
    assert verdict.status != "settled"
    assert abs(verdict.force - 100) < verdict.std


def test_a_steady_oscillation_is_averaged():
    verdict = judge(100 + 20 * np.sin(STEPS))
    assert (verdict.status, verdict.iterations) == ("oscillating", 160)
    assert verdict.force == pytest.approx(100, abs=0.5)


def test_a_drift_runs_to_the_limit():
    verdict = judge(100 + STEPS)
    assert (verdict.status, verdict.iterations) == ("unsettled", 400)


@pytest.mark.parametrize("history", [1.5**STEPS, np.where(STEPS > 5, np.nan, STEPS)])
def test_divergence_is_caught_with_or_without_nan(history):
    assert judge(history).status == "diverged"


def test_a_swinging_force_settles_on_its_mean_despite_spikes():
    steps = np.arange(3000)
    history = 30 + 25 * np.exp(-steps / 900) * np.cos(2 * np.pi * steps / 137)
    history[::171] += 900
    rule = Stopping(0.1, 200, 3000, 500, swinging=True)
    verdict = next(found for count in steps[1:] if (found := verdict_at(history[:count], rule)))
    assert verdict.status == "settled"
    assert verdict.iterations < 1500
    assert verdict.force == pytest.approx(30, abs=0.1)


def test_a_swinging_force_that_drifts_does_not_settle():
    steps = np.arange(1, 2001)
    history, rule = 30 + steps / 500 + np.cos(steps / 20), Stopping(0.1, 200, 2000, 500, swinging=True)
    verdict = next(found for count in steps if (found := verdict_at(history[:count], rule)))
    assert (verdict.status, verdict.iterations) == ("unsettled", 2000)


def test_a_still_drag_has_not_settled_while_the_lift_drifts_or_before_the_least_iterations():
    drag, rule = np.full(64, 100.0), replace(RULE, lift_tolerance=3.0)
    assert verdict_at(drag, rule, [0.1 * STEPS[:64]]).status == "settled"
    assert verdict_at(drag, rule, [0.1 * STEPS[:64], -0.1 * STEPS[:64]]) is None
    assert verdict_at(drag, replace(rule, least=65)) is None


def test_a_force_that_turns_about_at_every_iteration_is_no_result():
    assert judge(100 + 40 * (-1) ** STEPS).status == "diverged"
    assert judge(100 + 40 * np.sin(STEPS / 2)).status == "oscillating"
