"""The record of each turbulence model where there are measurements, and the set that it chooses for fins."""

from dataclasses import replace
from typing import Any

import pandas as pd

from finwake.cases.turbulence import FIN_MODELS, RAISED_LIMITER, STANDARD_LIMITER, Model
from finwake.study.progress import to_stderr
from validation import wing_runs
from validation.fin_runs import JOBS, RUNS, example, gains
from validation.foil_checks import TUNNEL, foil_test
from validation.sections import DATA, filled
from validation.wing_in_slipstream import errors

TURBULENT = [model for model in Model if model is not Model.TRANSITION]
# A model is fit if its mean errors on the foil are within these, and its error on the wing within this
# multiple of the best model's.
LIFT, DRAG, WING = 0.05, 0.15, 1.25
# Arii (2015): the channel's gain for one fin.
CHANNEL_GAIN = 0.18


def foil(model: Model) -> dict[str, float]:
    """Mean errors on the coarse mesh. The drag at 4 degrees is left out, as the foil was partly laminar."""
    sweep = foil_test()
    cfd = sweep.file.cfd.changed(models=(model,), stress_limiter=RAISED_LIMITER)
    table = replace(sweep, file=sweep.file.changed(cfd=cfd)).run(RUNS / "foil", JOBS, to_stderr, "coarse")
    table = table.merge(TUNNEL, on="angle", suffixes=("", "_measured"))
    lift, drag = ((table[name] / table[f"{name}_measured"] - 1).abs() for name in ("CL", "CD"))
    return {"lift": lift.mean(), "drag": drag[table.angle > 4].mean()}


def wing(model: Model) -> float:
    limiter = RAISED_LIMITER if model is Model.RAISED_SST else STANDARD_LIMITER
    run = wing_runs.cfd_lift(wing_runs.blades(), model=model, stress_limiter=limiter)
    return errors(run.curve, "inboard-up")["rms"]


def channel(model: Model) -> "pd.Series[Any]":
    return gains(example("channel-test", {"cfd.models": [str(model)]}), [{}], 1).iloc[0]


def junction() -> dict[str, tuple[float, float]]:
    """The least and greatest ratio of a corner separation's computed length to the measured, by model."""
    computed, measured = (
        pd.read_csv(DATA / f"stern/junction/nasa_juncture_{n}.csv") for n in ("rans", "measured")
    )
    both = computed.merge(measured, on="alpha [deg]")
    ratios = (both["length [mm]_x"] / both["length [mm]_y"]).groupby(both["model"])
    return {str(name): (part.min(), part.max()) for name, part in ratios}


def section() -> str:
    rows = {model: foil(model) | {"wing": wing(model), "channel": channel(model)} for model in TURBULENT}
    best = min(row["wing"] for row in rows.values())
    fit = [
        m
        for m, row in rows.items()
        if row["lift"] <= LIFT and row["drag"] <= DRAG and row["wing"] <= WING * best
    ]
    if set(fit) - {Model.RAISED_SST} != set(FIN_MODELS):
        raise SystemExit(f"The record now admits {', '.join(fit)}. Change FIN_MODELS to suit it.")
    results = {
        "rows": rows,
        "transition": channel(Model.TRANSITION),
        "default": FIN_MODELS,
        "junction": junction(),
    }
    return filled("models.md", results | {"limits": (LIFT, DRAG, WING), "measured": CHANNEL_GAIN})
