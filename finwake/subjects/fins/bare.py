"""What deforming a parent mesh does to the bare rudders' drag: measured by runs, and learned from them.

Moving the cells changes the rudders' own discretisation error by up to a fifth of the gain. That cancels only
against the bare drag on the same cells, which is a smooth function of the design.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from finwake.io.output import save
from finwake.study.problem import Values, Variable
from finwake.study.store import digest


@dataclass(frozen=True)
class Shifts:
    """The changes of bare drag from a parent's own, each kept in a file of its ``folder``."""

    folder: Path
    variables: Sequence[Variable]

    def add(self, values: Values, model: str, shift: float, std: float) -> None:
        """Keep what a run has found."""
        self.folder.mkdir(exist_ok=True)
        entry = {"values": dict(values), "model": model}
        save(self.folder / f"{digest(dict(entry))}.json", json.dumps(entry | {"shift": shift, "std": std}))

    def predicted(self, values: Values) -> tuple[float, float] | None:
        """A design's shift and its standard uncertainty; None while the runs are too few to fix a plane."""
        from finwake.surrogate.gaussian_process import GaussianProcess, plausible

        names = [variable.name for variable in self.variables]
        known = [json.loads(path.read_text()) for path in sorted(self.folder.glob("*.json"))]
        known = [one for one in known if one["values"].keys() == set(names)]
        rows = [[one["values"][name] for name in names] for one in known]
        if (here := [values[name] for name in names]) in rows:
            return known[rows.index(here)]["shift"], known[rows.index(here)]["std"]
        if len(set(map(tuple, rows))) <= len(names):
            return None
        model = GaussianProcess(bounds=[(v.lower, v.upper) for v in self.variables], restarts=0)
        model.fit(rows, [one["shift"] for one in known], [one["std"] for one in known])
        means, stds = np.transpose([one.predict([here], return_std=True) for one in plausible(model, 12)])[0]
        return float(means.mean()), float(np.sqrt(np.mean(stds**2) + means.var()))
