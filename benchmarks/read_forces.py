"""Time the reading of a long force file beside fluidfoam and foamlib, and print a Markdown table.

Install the extra ``benchmark``, then run ``python -m benchmarks.read_forces``. Each reading has a process
of its own: the time is that of the call, without imports, and the memory is the process's peak.
"""

import argparse
import json
import platform
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import numpy as np

FILE = Path("postProcessing/forces/0/force.dat")
HEADER = "# Force\n# CofR : (0 0 0)\n#\n# Time          \t" + "\t".join(
    f"({part}_x {part}_y {part}_z)" for part in ("total", "pressure", "viscous")
)
ROW = "%-16.10g" + "\t(%.6e %.6e %.6e)" * 3
BATCH = 10_000


def write_case(case: Path, rows: int) -> None:
    (case / FILE).parent.mkdir(parents=True)
    random = np.random.default_rng(0)
    with (case / FILE).open("w") as file:
        print(HEADER, file=file)
        for first in range(0, rows, BATCH):
            times = 1e-3 * np.arange(first + 1, min(first + BATCH, rows) + 1)
            pressure, viscous = random.normal([100, 0, -20], 10, (2, len(times), 3))
            np.savetxt(file, np.column_stack([times, pressure + viscous, pressure, viscous]), ROW)


def reader(name: str) -> Callable[[Path], np.ndarray]:
    """A function from a case to its total force along x."""
    if name == "finwake":
        from finwake.postproc.forces import read_forces

        return lambda case: read_forces(case)["Fx"].to_numpy()
    if name == "fluidfoam":
        from fluidfoam import readforce

        return lambda case: readforce(str(case), name="force")[:, 1]
    from foamlib.postprocessing.table_reader import TableReader

    return lambda case: TableReader().read(case / FILE).iloc[:, 1].to_numpy(dtype=float)


def read_once(name: str, case: Path) -> None:
    read = reader(name)
    began = time.perf_counter()
    force = read(case)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"seconds": seconds, "megabytes": peak / 1e6, "rows": len(force), "sum": force.sum()}))


def measure(name: str, case: Path, repeats: int) -> dict[str, float]:
    command = [sys.executable, __file__, "--read", name, str(case)]
    outputs = [subprocess.check_output(command, text=True) for _ in range(repeats)]
    return min((json.loads(text.splitlines()[-1]) for text in outputs), key=lambda run: run["seconds"])


def compare(rows: int, repeats: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        large, small = Path(folder, "large"), Path(folder, "small")
        write_case(large, rows)
        write_case(small, rows // 10)
        runs = {name: measure(name, large, repeats) for name in ("finwake", "fluidfoam", "foamlib")}
        tenth = measure("finwake", small, repeats)
    own = runs["finwake"]
    print(f"{rows:,} rows, best of {repeats}; Python {platform.python_version()}, {platform.machine()}\n")
    print("| Reader | Time (s) | Against finwake | Peak memory (MB) | Same values |\n|---|--:|--:|--:|---|")
    for name, run in runs.items():
        same = run["rows"] == rows and np.isclose(run["sum"], own["sum"], rtol=1e-10)
        print(
            f"| {name} {version(name)} | {run['seconds']:.2f} | {run['seconds'] / own['seconds']:.1f} "
            f"| {run['megabytes']:.0f} | {'yes' if same else 'no'} |"
        )
    fluidfoam, foamlib = (runs[name]["seconds"] / own["seconds"] for name in ("fluidfoam", "foamlib"))
    scaling = own["seconds"] / tenth["seconds"]
    targets = [
        ("At least 3 times as fast as fluidfoam", fluidfoam, fluidfoam >= 3),
        ("At least 8 times as fast as foamlib", foamlib, foamlib >= 8),
        ("Under 500 MB", own["megabytes"], own["megabytes"] < 500),
        ("Ten times the rows in at most 12 times the time", scaling, scaling <= 12),
    ]
    print("\n| Target | Measured | Met |\n|---|--:|---|")
    for target, figure, met in targets:
        print(f"| {target} | {figure:.1f} | {'yes' if met else 'no'} |")
    return all(met for *_, met in targets)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--read", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.read:
        read_once(options.read[0], Path(options.read[1]))
    else:
        sys.exit(0 if compare(options.rows, options.repeats) else 1)
