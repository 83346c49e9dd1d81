"""Real runs of the examples, kept under runs/ so that the benchmarks share them and can resume."""

import json
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
import tomlkit
from scipy.stats import qmc

import finwake
from finwake.study.problem import Evaluation, Finished, Job, Values
from finwake.study.progress import to_stderr
from finwake.study.result import Study
from finwake.study.store import digest
from finwake.study.verify import evaluate_all, objectives
from finwake.subjects.fins.design import Design
from finwake.subjects.fins.problem import FinProblem
from validation.sections import ROOT

RUNS = ROOT / "runs" / "validation"
JOBS, LEVELS = 2, ("coarse", "medium", "fine")
DISC = {"slipstream.model": "disc"}
#: Fins of one section and no twist, under the one model that settles on every mesh.
PLAIN = {"cfd.models": ["raised-sst"], "fin.twist": None, "fin.camber": None, "fin.thickness": None}


def example(name: str, changes: Mapping[str, object] | None = None) -> Design:
    """An example with some of its dotted keys changed, or removed by None."""
    folder = Path(str(files("finwake.examples") / name))
    document = tomlkit.parse(
        (folder / "design.toml" if folder.is_dir() else folder.with_suffix(".toml")).read_text("utf-8")
    )
    for key, value in (changes or {}).items():
        *tables, last = key.split(".")
        table: Any = document
        for part in tables:
            table = table.setdefault(part, {})
        table.pop(last, None)
        if value is not None:
            table[last] = value
    path = RUNS / "designs" / f"{name}-{digest(dict(changes or {}))}.toml"
    path.parent.mkdir(parents=True, exist_ok=True)
    for table in folder.glob("*.csv"):
        shutil.copy(table, path.parent)
    path.write_text(tomlkit.dumps(document), "utf-8")
    return finwake.load_design(path)


def shared_folder(design: Design) -> Path:
    """Where a design's meshes and runs are, named as `finwake verify` names it."""
    return RUNS / digest(FinProblem(design).fingerprint() | design.start)


@dataclass(frozen=True)
class Warm(FinProblem):
    """The fin problem, starting each run from the nearest one in its folder as a study would."""

    def evaluate(self, job: Job) -> Evaluation:
        finished = [
            Finished(
                (run := json.loads(path.read_text()))["values"], path.parent, Evaluation(**run["result"])
            )
            for path in job.shared.glob("*/finished.json")
        ]
        result = super().evaluate(replace(job, finished=finished))
        if result.objective is not None:
            (job.folder / "finished.json").write_text(
                json.dumps({"values": job.values, "result": asdict(result)})
            )
        return result


def gains(
    design: Design, changes: Sequence[Values], jobs: int, levels: Sequence[str] = ("coarse",)
) -> pd.DataFrame:
    """Run the starting design with each of ``changes`` at each level: a row a run."""
    requests = [({**design.start, **change}, level) for change in changes for level in levels]
    runs = evaluate_all(Warm(design), requests, shared_folder(design), jobs, to_stderr)
    return pd.DataFrame(
        {**values, "level": level, "gain": gain, "std": run.std, **run.outputs}
        for (values, level), run, gain in zip(requests, runs, objectives(requests, runs), strict=True)
    )


def spread_designs(design: Design, count: int) -> list[dict[str, float]]:
    """The first legal designs of a Sobol sequence over the ranges."""
    lower, upper = zip(*((v.lower, v.upper) for v in design.variables), strict=True)
    rows = qmc.scale(qmc.Sobol(len(lower), seed=1).random(128), lower, upper).round(2)
    designs = (dict(zip(design.start, row.tolist(), strict=True)) for row in rows)
    return [values for values in designs if min(design.margins(values).values()) >= 0][:count]


def study(
    name: str, jobs: int, *, plain: bool = False, disc: bool = False, budget: int | None = None
) -> Study:
    """The example's study: as it stands, or with `PLAIN` fins, behind the blades or the disc."""
    changes = (PLAIN | {"search.budget": 16 if name == "twin-rudder-fin" else 12}) if plain else {}
    folder = RUNS / f"{name}{'-plain' * plain}{'-disc' * disc}"
    if folder.exists() and (found := finwake.open_study(folder)).complete:
        return found
    return finwake.optimise(example(name, changes | (DISC if disc else {})), folder, jobs=jobs, budget=budget)
