"""The CPU time of the fin search, beside re-meshing and starting cold for every design under Optuna.

Both are under one turbulence model. Each makes one real search, which gives its costs. The searches are then
repeated over seeds on a response surface that is fitted to finwake's runs and twelve spread over
the ranges, with their noise, and charged those costs. Finished real runs are kept.
"""

import json
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from functools import cache

import numpy as np
import optuna
import pandas as pd

import finwake
from finwake.cases.runner import run_case
from finwake.study.problem import Values
from finwake.study.records import Run
from finwake.study.result import Study
from finwake.study.store import digest
from finwake.study.strategy import Strategy
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.problem import FinProblem, fin_setup
from finwake.surrogate import GaussianProcess
from validation.fin_runs import JOBS, PLAIN, example, gains, spread_designs
from validation.sections import ROOT, table

FOLDER = ROOT / "runs" / "speed"
EXAMPLE = "twin-rudder-fin"
SEEDS, MOST_RUNS, MOST_REAL, NEAR = 10, 300, 30, 0.02


@cache
def plain() -> Design:
    return example(EXAMPLE, PLAIN | {"search.budget": 16})


@cache
def real_study() -> Study:
    return finwake.optimise(plain(), FOLDER / "study", jobs=JOBS)


def cold(values: Values, fins: bool = True) -> tuple[float, float]:
    """The drag of a design that is meshed afresh and started cold, and the CPU time of that."""
    case = FOLDER / f"cold-{digest({**values, 'fins': fins})}"
    if not (kept := case.with_suffix(".json")).exists():
        setup, assembly = fin_setup(plain()), plain().assembly(values)
        shutil.rmtree(case, ignore_errors=True)
        before = sum(os.times()[:4])
        setup.write(case, setup.mesh(assembly), fins=fins)
        setup.checked(case, assembly)
        kept.write_text(json.dumps([run_case(case, setup.openfoam).force, sum(os.times()[:4]) - before]))
        shutil.rmtree(case)
    drag, seconds = json.loads(kept.read_text())
    return drag, seconds


@cache
def surface() -> tuple[Callable[[Values], float], float, float]:
    """The gain anywhere, its greatest legal value, and a run's noise."""
    design = plain()
    names = list(design.start)
    runs = pd.concat(
        [
            real_study().table().rename(columns={"objective": "gain"}).dropna(subset="gain"),
            gains(design, spread_designs(design, 12), 2),
        ]
    )
    bounds = [(v.lower, v.upper) for v in design.variables]
    model = GaussianProcess(bounds=bounds).fit(runs[names].to_numpy(), runs["gain"], y_std=runs["std"])

    def gain(values: Values) -> float:
        return float(model.predict([[values[name] for name in names]])[0])

    strategy = Strategy(FinProblem(design), 0)

    def gain_in_cube(points: np.ndarray) -> np.ndarray:
        return np.array([gain(strategy.cube.values(point)) for point in points])

    best = strategy.region.maximise(gain_in_cube, strategy.region.pool[:0], starts=8, steps=60)
    return gain, float(gain_in_cube(best[None])[0]), float(np.hypot(model.noise_, runs["std"].median()))


def finwake_search(seed: int, measure: Callable[[Values], float]) -> Iterator[tuple[Values, float]]:
    problem, runs = FinProblem(plain()), []
    strategy = Strategy(problem, seed)
    for budget in range(problem.design.search.budget, MOST_RUNS, 8):
        while len(runs) < budget and (proposal := strategy.propose(runs, budget)):
            values, result = proposal.values, measure(proposal.values)
            runs.append(
                Run(len(runs) + 1, values, "done", objective=result, std=surface()[2], level=problem.level)
            )
            yield values, result


def optuna_designs(seed: int) -> tuple[optuna.Study, Iterator[tuple[optuna.Trial, Values]]]:
    """A study, and its legal trials. An illegal design is told a gain of nothing, and is not charged for."""
    design = plain()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    search = optuna.create_study(direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed))
    search.enqueue_trial(design.start)

    def trials() -> Iterator[tuple[optuna.Trial, Values]]:
        while True:
            trial = search.ask()
            values = {v.name: trial.suggest_float(v.name, v.lower, v.upper) for v in design.variables}
            if min(design.margins(values).values()) >= 0:
                yield trial, values
            else:
                search.tell(trial, 0.0)

    return search, trials()


def optuna_search(seed: int, measure: Callable[[Values], float]) -> Iterator[tuple[Values, float]]:
    search, trials = optuna_designs(seed)
    for trial, values in trials:
        search.tell(trial, result := measure(values))
        yield values, result


def first_near(runs: Iterable[tuple[Values, float]]) -> int | None:
    """How many runs it takes until the design with the best result so far is truly near the best."""
    gain, best, _ = surface()
    leader = -np.inf, -np.inf
    for count, (values, result) in zip(range(1, MOST_RUNS + 1), runs, strict=False):
        leader = max(leader, (result, gain(values)))
        if leader[1] >= (1 - NEAR) * best:
            return count
    return None


def runs_needed(method: Callable[..., Iterator[tuple[Values, float]]], seed: int) -> int:
    (gain, _, noise), random = surface(), np.random.default_rng(seed)
    return first_near(method(seed, lambda at: gain(at) + random.normal(0, noise))) or MOST_RUNS


def real_baseline() -> tuple[list[tuple[Values, float, float]], float]:
    """Each design with its gain and CPU time, in the order in which they end, and the one bare run's time."""
    if (kept := FOLDER / "baseline.json").exists():
        runs, seconds = json.loads(kept.read_text())
        return runs, seconds
    (search, trials), runs = optuna_designs(0), []
    with ProcessPoolExecutor(JOBS) as pool:
        bare, first = pool.submit(cold, plain().start, False), next(trials)
        running = {pool.submit(cold, first[1]): first}
        drag, seconds = bare.result()
        while True:
            reached = first_near(run[:2] for run in runs)
            while not reached and len(running) < min(JOBS, MOST_REAL - len(runs)):
                asked = next(trials)
                running[pool.submit(cold, asked[1])] = asked
            if not running:
                break
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                trial, values = running.pop(future)
                gain = float(np.nan_to_num(drag - future.result()[0]))
                search.tell(trial, gain)
                runs.append((values, gain, future.result()[1]))
                print(f"  baseline {len(runs)}: {gain:.0f} N in {runs[-1][2]:.0f} s", flush=True)
    kept.write_text(json.dumps([runs, seconds]))
    return runs, seconds


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    _, best, noise = surface()  # before the workers start, so that they do not each make its runs
    ours = [(r.values, r.objective, r.cpu_seconds, r.outputs) for r in real_study().done]
    theirs, bare = real_baseline()
    with ProcessPoolExecutor(JOBS) as pool:
        needed = [
            sorted(pool.map(runs_needed, [m] * SEEDS, range(SEEDS))) for m in (finwake_search, optuna_search)
        ]

    # The first runs also pay for the parent mesh and for starting with no neighbour.
    warm = float(np.mean([seconds for *_, seconds, outputs in ours if outputs["warm_start"]]))
    opening = sum(seconds - warm for *_, seconds, outputs in ours if not outputs["warm_start"])
    each, (own_runs, their_runs) = float(np.mean([run[2] for run in theirs])), np.median(needed, axis=1)
    counts = [first_near(run[:2] for run in runs) for runs in (ours, theirs)]
    own_real, their_real = (
        sum(run[2] for run in runs[:n]) for runs, n in zip((ours, theirs), counts, strict=True)
    )
    rows = [
        ("One design", warm, each, each + bare),
        (
            "Near the best, simulated",
            opening + warm * own_runs,
            bare + each * their_runs,
            (each + bare) * their_runs,
        ),
        ("Near the best, real", own_real, bare + their_real, their_real + bare * len(theirs[: counts[1]])),
    ]
    header = (
        "CPU seconds",
        "finwake",
        "Baseline, one bare run",
        "Ratio",
        "Baseline, a bare run a mesh",
        "Ratio",
    )
    cells = [
        (n, f"{own:.0f}", f"{a:.0f}", f"{own / a:.2f}", f"{b:.0f}", f"{own / b:.2f}") for n, own, a, b in rows
    ]
    print(table(header, cells))
    print(f"\nReal runs needed: finwake {counts[0]} of {len(ours)}, Optuna {counts[1]} of {len(theirs)}.")
    print(f"Simulated runs needed: finwake {needed[0]}, Optuna {needed[1]}.")
    print(f"The surface's best is {best:.0f} N, and its noise {noise:.0f} N.")
    bares = sum(bool(outputs["bare_iterations"]) for *_, outputs in ours)
    print(f"finwake's opening took {opening:.0f} s, and {bares} of its designs had a bare run.")


if __name__ == "__main__":
    main()
