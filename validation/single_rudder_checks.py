"""The example `bulk-carrier-fin`: its answer, its three meshes, and other devices' savings."""

import pandas as pd

from finwake.cases.mesh.spacing import RATIO
from finwake.postproc.grid import grid_uncertainty
from finwake.study.robust.wording import ranged
from finwake.subjects.fins.estimate import fin_thrust
from finwake.subjects.fins.winner import in_words, power_in_words
from validation.fin_runs import JOBS, LEVELS, example, gains, study
from validation.sections import DATA, filled

NAME = "bulk-carrier-fin"


def section() -> str:
    design, found = example(NAME), study(NAME, JOBS, budget=20)
    meshes = gains(design, [{}], JOBS, LEVELS)
    published = pd.read_csv(DATA / "stern" / "esd" / "published_gains.csv")
    assert found.best
    return filled(
        "single-rudder.md",
        {
            "study": found,
            "power": power_in_words(found.best.description),
            "further": in_words(found.best.description),
            "cheap": fin_thrust(design, found.best.variables),
            "model": design.cfd.models[0],
            "meshes": meshes,
            "grid": grid_uncertainty(list(meshes["gain"]), RATIO),
            "published": published[published["quantity"].isin(["power", "fuel"])].to_numpy(),
            "ranged": ranged,
        },
    )
