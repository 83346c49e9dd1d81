"""Single numbers from a finished OpenFOAM case, through the post-processors."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from finwake import postproc
from finwake.description.values import Number
from finwake.errors import FinwakeError, InputError, KeyFault
from finwake.io.selection import without_selection
from finwake.io.toml import Table, suggest

if TYPE_CHECKING:
    import pandas as pd

_Positive = Annotated[Number, Field(gt=0)]
_HISTORY = ("column", "name", "statistic", "start", "period", "tolerance")
_KEYS = {
    "forces": (*_HISTORY, "density", "half_model"),
    "probes": _HISTORY,
    "gauges": _HISTORY,
    "motion": _HISTORY,
    "pressure": ("column", "statistic", "patches", "density", "speed", "level"),
    "table": ("column", "file"),
    "ratio": ("of",),
}
_FACE_COLUMNS = ("pressure", "Cp", "cavitation_margin")
_PROBE = re.compile(r"(.+)_\d+(?:_[xyz]{1,2})?")


class OutputTable(Table):
    """Where one output comes from."""

    source: Literal["forces", "probes", "gauges", "motion", "pressure", "table", "ratio"]
    column: str = ""
    name: str | None = None
    statistic: Literal["mean", "last", "min", "max", "std"] = "mean"
    start: Number | None = None
    period: _Positive | None = None
    tolerance: Annotated[Number, Field(gt=0, lt=1)] = 0.01
    density: _Positive | None = None
    half_model: Literal["x", "y", "z"] | None = None
    patches: list[str] | None = None
    speed: _Positive | None = None
    level: Number | None = None
    file: str = ""
    of: list[str] = Field(default_factory=list)
    unit: str = ""

    @model_validator(mode="after")
    def _suits_its_source(self) -> Self:
        keys = _KEYS[self.source]
        if others := sorted(self.model_fields_set - {"source", "unit", *keys}):
            raise KeyFault(others[0], f"does not go with {self.source}, which takes {', '.join(keys)}")
        for key in ("column", "file", "of"):
            if key in keys and not getattr(self, key):
                raise KeyFault(key, f"missing; an output from {self.source} needs it")
        if self.source == "ratio" and len(self.of) != 2:
            raise KeyFault("of", 'must name two outputs, such as ["lift", "drag"]')
        if self.source == "probes" and not _PROBE.fullmatch(self.column):
            raise KeyFault("column", 'must be a field and a probe\'s number, such as "p_0" or "U_2_x"')
        if self.source == "pressure" and self.column not in _FACE_COLUMNS:
            raise KeyFault("column", f"unknown; {suggest(self.column, _FACE_COLUMNS)}")
        if self.source == "pressure" and self.statistic in ("last", "std"):
            raise KeyFault("statistic", 'must be "min", "max" or "mean", over the faces')
        return self


class Reading(NamedTuple):
    """A number, its standard uncertainty, and why it has not converged if it has not."""

    value: float
    std: float = 0.0
    doubt: str = ""


def read_output(
    case: Path, output: OutputTable, earlier: Mapping[str, Reading], steady: bool, copied: int | None = None
) -> Reading:
    """One output. ``steady`` says that the solver met its residual control.

    A file last changed at the time ``copied`` came with the case, and is no result.

    Raises
    ------
    InputError
        If the case does not write what is asked for.
    FinwakeError
        If the run diverged, or left an earlier result in place.
    """
    if output.source == "ratio":
        above, below = (earlier[name] for name in output.of)
        if not below.value:
            raise FinwakeError(f"{output.of[1]} is zero")
        ratio = above.value / below.value
        return Reading(ratio, math.hypot(above.std, ratio * below.std) / abs(below.value))
    if output.source == "table":
        from finwake.io.table import read_table

        _require_new([case / without_selection(output.file)], copied)
        if not math.isfinite(last := read_table(case / output.file).numbers(output.column, gaps=True)[-1]):
            raise FinwakeError(f"the last row of {output.file} has no {output.column}")
        return Reading(float(last))
    if output.source == "pressure":
        return _on_faces(case, output, copied)
    table = _history(case, output)
    _require_new([Path(file) for file in table.attrs.get("files", ())], copied)
    return _in_time(table, output, steady)


def _require_new(files: list[Path], copied: int | None) -> None:
    if files and all(file.is_file() and file.stat().st_mtime == copied for file in files):
        raise FinwakeError(
            f"the run did not write {files[-1]}, which is as it was in your case; see the run's logs"
        )


def _history(case: Path, output: OutputTable) -> "pd.DataFrame":
    if output.source == "forces":
        table = postproc.read_forces(case, output.name, density=output.density, half_model=output.half_model)
    elif output.source == "probes":
        table = postproc.read_probes(case, _PROBE.sub(r"\1", output.column), output.name)
    else:
        read = postproc.read_gauges if output.source == "gauges" else postproc.read_motion
        table = read(case, output.name)
    if output.column not in table:
        raise InputError(f"there is no column {output.column!r}; {suggest(output.column, list(table))}")
    if output.source != "forces" and table[output.column].isna().all():
        raise InputError(f"{output.column} has no values; move its point into the mesh")
    return table


def _in_time(table: "pd.DataFrame", output: OutputTable, steady: bool) -> Reading:
    history = table[output.column]
    if output.statistic == "last" and len(history) == 1 and math.isfinite(history.iloc[0]):
        return Reading(float(history.iloc[0]))
    settings = {"tolerance": output.tolerance, "start": output.start, "period": output.period}
    if output.source == "forces":
        verdict = postproc.force_statistics(table, [output.column], **settings)
        found = verdict.components[output.column]
    else:
        verdict = found = postproc.series_statistics(table.index, history, **settings)
    if verdict.status == "diverged":
        raise FinwakeError(f"the run diverged: {verdict.reason}")
    last = float(history.iloc[-1])
    if output.statistic == "last":
        return Reading(last)
    if steady and output.statistic == "mean":
        # The iterations before the end are no samples of a steady answer, only its approach.
        moved = float((history.iloc[-max(2, len(history) // 10) :] - last).abs().max())
        if moved <= output.tolerance * abs(last) or not found.reason:
            return Reading(last, moved)
    rest = history[history.index >= found.start] if math.isfinite(found.start) else history
    value = {"mean": found.mean, "std": found.std, "min": rest.min(), "max": rest.max()}[output.statistic]
    std = found.uncertainty / 2 if math.isfinite(found.uncertainty) else float(rest.std(ddof=0))
    return Reading(float(value), float(std), found.reason)


def _on_faces(case: Path, output: OutputTable, copied: int | None) -> Reading:
    settings = output.model_dump(include={"patches", "density", "speed", "level"})
    from finwake.postproc.layout import open_case

    found = postproc.surface_pressure(case, **settings)
    if found.time == 0:
        raise InputError("the case saved no fields after time 0; lower its writeInterval")
    _require_new(list(open_case(case).times[found.time].glob("p*")), copied)
    if output.column == "pressure" and found.per_density:
        raise InputError("the case does not state its density; give density")
    faces = found.faces[found.faces["wet"] & found.faces[output.column].notna()]
    if faces.empty:
        raise InputError(
            f"the case does not state all that {output.column} needs; give speed, density or level"
        )
    values, areas = faces[output.column], faces["area"]
    mean = values @ areas / areas.sum()
    return Reading(float({"min": values.min(), "max": values.max(), "mean": mean}[output.statistic]))
