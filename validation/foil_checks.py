"""The CFD of a foil against a water tunnel."""

from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pandas as pd

from finwake.report.style import BLUE, GREY, INK, ORANGE, canvas, legend, png
from finwake.study.progress import to_stderr
from finwake.subjects.foil.sweep import FoilSweep, load_foil
from validation.fin_runs import JOBS, LEVELS, RUNS
from validation.sections import PICTURES, filled

# Smith et al. (2021), Journal of Fluids and Structures 102, 103225.
TUNNEL = pd.DataFrame(
    {
        "angle": [0, 2, 4, 6, 8, 10, 12, 14],
        "CL": [-0.0009, 0.0909, 0.1839, 0.2804, 0.3843, 0.4915, 0.6038, 0.7154],
        "CD": [0.0107, 0.0113, 0.0138, 0.0211, 0.0301, 0.0456, 0.0637, 0.0853],
    }
)


def foil_test() -> FoilSweep:
    return load_foil(Path(str(files("finwake.examples") / "foil-test.toml")))


def twice_the_span() -> pd.DataFrame:
    """At the greatest angle. So slender a foil works its nose harder, and is the first to stall falsely."""
    sweep = foil_test()
    stream = sweep.file.stream.changed(angles=sweep.file.stream.angles[-1:])
    sizes = {"span": 0.24, "sweep": 4.76}
    file = sweep.file.changed(stream=stream, foil=sweep.file.foil.changed(**sizes))
    longer = FoilSweep(file, replace(sweep.fin, **sizes))
    return pd.concat(longer.run(RUNS / "foil", JOBS, to_stderr, level) for level in LEVELS[:2])


def runs() -> pd.DataFrame:
    sweep = foil_test()
    # The smallest angle is the hardest, and alone gets the fine mesh.
    stream = sweep.file.stream.model_copy(update={"angles": sweep.file.stream.angles[:1]})
    smallest = replace(sweep, file=sweep.file.model_copy(update={"stream": stream}))
    tables = [
        angles.run(RUNS / "foil", JOBS, to_stderr, level).assign(level=level)
        for angles, level in zip((sweep, sweep, smallest), LEVELS, strict=True)
    ]
    return pd.concat(tables).merge(TUNNEL, on="angle", suffixes=("", "_measured"))


def section() -> str:
    table = runs()
    with canvas(3.2) as figure:
        for panel, name in zip(figure.subplots(1, 2), ("CL", "CD"), strict=True):
            panel.plot(TUNNEL["angle"], TUNNEL[name], ".-", color=INK, label="Measured")
            for level, colour in zip(LEVELS, (GREY, BLUE, ORANGE), strict=True):
                rows = table[table.level == level]
                panel.plot(
                    rows["angle"], rows[name], "o", color=colour, fillstyle="none", label=f"CFD, {level}"
                )
            panel.set(xlabel="Angle of attack (deg)", ylabel=name)
        legend(figure)
        (PICTURES / "validation-foil.png").write_bytes(png(figure))
    return filled("foil.md", {"table": table, "longer": list(twice_the_span().CL)})
