"""``finwake waves``."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from finwake.cli._common import JsonOption, OutputOption, emit, note
from finwake.cli.pressure import LevelOption, PatchOption, TimeOption
from finwake.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from finwake.postproc.waves import WaveField


@dataclass
class _Findings:
    """What to print and write. Pictures are drawn, by a function of ``report.flow``, only if asked for."""

    summary: dict[str, Any] = field(default_factory=dict)
    rows: list[tuple[str, object]] = field(default_factory=list)
    tables: dict[str, "pd.DataFrame"] = field(default_factory=dict)
    pictures: dict[str, Callable[[Any], bytes]] = field(default_factory=dict)

    def add(self, key: str, title: str, value: object) -> None:
        self.summary[key] = value
        self.rows.append((title, value))


def waves(
    path: Annotated[
        Path, typer.Argument(metavar="CASE", help="A free-surface case, gauge output or a sampled surface.")
    ],
    time: TimeOption = None,
    level: LevelOption = None,
    gauge: Annotated[
        list[str] | None, typer.Option(metavar="X,Y", help="Follow this place in time; may be repeated.")
    ] = None,
    cut: Annotated[
        list[float] | None, typer.Option(metavar="Y", help="A longitudinal cut here; may be repeated.")
    ] = None,
    patch: PatchOption = None,
    phase: Annotated[str | None, typer.Option("--field", help="The phase fraction to read.")] = None,
    name: Annotated[str | None, typer.Option(help="Read this function object's gauge files.")] = None,
    start: Annotated[float | None, typer.Option(help="Leave out gauge records before this time.")] = None,
    period: Annotated[float | None, typer.Option(help="The wave period, s, if it is known.")] = None,
    up: Annotated[str | None, typer.Option(help="x, y or z, for a sampled surface outside a case.")] = None,
    output: OutputOption = None,
    as_json: JsonOption = False,
) -> None:
    """Wave elevation from the alpha field of any case, or from gauge files or a sampled surface.

    -o names a folder for plots and CSV files of the map, hull-side profile, cuts and gauges.
    For a ship in a seaway, see `finwake power` and `finwake seakeep`.
    """
    from finwake.postproc import fields, gauges
    from finwake.postproc.waves import wave_field

    fields.require_finite(level=level, start=start, time=time)
    fields.require_finite(True, period=period)
    found, source = _Findings(), _source(path, name, time)
    if source is None:
        _refuse(path, "a case's alpha field", up=up, **({} if gauge else {"start": start, "period": period}))
        places = [_place(text) for text in gauge or ()]
        result = wave_field(path, time=time, level=level, gauges=places, patches=patch, field=phase)
        _from_field(found, result, cut or [])
        if result.gauges is not None:
            _from_gauges(found, result.gauges, start, period)
        elif path.is_dir() and (names := gauges.find_gauges(path)):
            note(f"The case also has gauge files: give --name with one of {', '.join(names)}.")
    elif source.suffix.lower() in (".raw", ".vtk", ".vtp"):
        _refuse(
            path,
            "a sampled surface",
            gauge=gauge,
            cut=cut,
            patch=patch,
            field=phase,
            start=start,
            period=period,
        )
        _from_surface(found, source, up, level)
    else:
        _refuse(
            path, "gauge files", gauge=gauge, cut=cut, patch=patch, field=phase, time=time, level=level, up=up
        )
        table = gauges.read_gauges(source, name)
        found.add("datum", "Zero of the levels", table.attrs["datum"])
        found.summary["positions"] = table.attrs["positions"]
        _from_gauges(found, table, start, period)
    files = []
    if output:
        from finwake.report import flow

        pictures = {key: draw(flow) for key, draw in found.pictures.items()}
        files = flow.save(output, "waves", found.tables, pictures)
    emit(found.summary | {"files": files}, as_json, found.rows + [("Written", file) for file in files])


def _source(path: Path, name: str | None, time: float | None) -> Path | None:
    """The gauge output or sampled surface to read, or None for the alpha field."""
    from finwake.postproc import gauges, layout, timeseries
    from finwake.postproc.waves import phase_fields

    if path.is_file():
        return None if path.suffix.lower() in (".foam", ".openfoam") else path
    if name:
        return path
    if layout.meshed_roots(path) and phase_fields(layout.open_case(path)):
        return None
    if gauges.find_gauges(path):
        return path
    sampled = [
        file for files in timeseries.find_series(path, ".+", r"\.(?:raw|vtk|vtp)").values() for file in files
    ]
    if not sampled or layout.meshed_roots(path):
        return None
    times = {file: timeseries.folder_time(file.parent) or 0.0 for file in sampled}
    wanted = max(times.values()) if time is None else time
    latest = [file for file in sampled if times[file] == wanted]
    # The raw format repeats a surface for each field, and puts the field's name first.
    if len({(f.parent, f.stem.split("_")[-1] if f.suffix == ".raw" else f.stem) for f in latest}) != 1:
        raise InputError(
            f"{path} has {len(latest)} surface files at time {wanted:g}; name the free surface's file"
        )
    return latest[0]


def _refuse(path: Path, source: str, **options: object) -> None:
    if unused := [f"--{name}" for name, value in options.items() if value not in (None, [])]:
        raise InputError(
            f"{path} is read as {source}, where {', '.join(unused)} would do nothing; leave it out"
        )


def _place(text: str) -> tuple[float, float]:
    from finwake.io.units import quantity

    try:
        first, second = (quantity(part, "length") for part in text.split(","))
    except ValueError:
        raise InputError(f"--gauge {text}: give two horizontal coordinates in metres, as in 1.5,0") from None
    return first, second


def _extremes(table: "pd.DataFrame", axes: str, column: str = "elevation") -> dict[str, Any]:
    known, figures = table.dropna(subset=column), dict[str, Any]()
    for key, pick in (("highest", known[column].argmax), ("lowest", known[column].argmin)):
        row = known.iloc[pick()] if len(known) else None
        figures[key] = None if row is None else row[column]
        figures[f"{key}_at"] = None if row is None else [row[axis] for axis in axes]
    return figures


def _add_extremes(found: _Findings, table: "pd.DataFrame", axes: str, column: str = "elevation") -> None:
    for key, value in _extremes(table, axes, column).items():
        found.add(
            key,
            f"  at {', '.join(axes)} (m)" if key.endswith("_at") else f"{key.title()} {column} (m)",
            value,
        )


def _from_field(found: _Findings, result: "WaveField", offsets: list[float]) -> None:
    import pandas as pd

    axes, facets, profile = result.axes, result.map(), result.profile()
    found.add("time", "Time", result.time)
    found.add("up", "Up", result.up)
    found.add("level", "Still-water level (m)", result.level)
    found.add("level_source", "  from", result.level_source)
    found.summary["axes"] = list(axes)
    _add_extremes(found, facets, axes)
    if gaps := facets["elevation"].isna().sum():
        note(f"{gaps} of {len(facets)} facets are left out: they overturn, or lie under a hull.")
    found.tables["elevation"], found.pictures["elevation"] = facets, lambda flow: flow.wave_map(result)
    sides = {f"{patch} {side}": part for (patch, side), part in profile.groupby(["patch", "side"])}
    cuts = {f"{axes[1]}={offset:g}": result.cut(offset) for offset in offsets}
    for key, title, parts in (("profile", "Along", sides), ("cuts", "Cut at", cuts)):
        found.summary[key] = {label: _extremes(part, axes) for label, part in parts.items()}
        for label, figures in found.summary[key].items():
            found.rows.append(
                (f"{title} {label}: lowest, highest (m)", [figures["lowest"], figures["highest"]])
            )
        if parts:
            found.tables[key] = pd.concat(parts.values())
            lines = {label: (part[axes[0]], part["elevation"]) for label, part in parts.items()}
            found.pictures[key] = _drawer(lines, f"{axes[0]} (m)")


def _drawer(lines: dict[str, Any], abscissa: str) -> Callable[[Any], bytes]:
    return lambda flow: flow.wave_lines(lines, abscissa)


def _from_gauges(found: _Findings, table: "pd.DataFrame", start: float | None, period: float | None) -> None:
    from finwake.postproc.gauges import GaugeStatistics, gauge_statistics

    used = table if start is None else table[table.index >= start]
    if used.empty:
        raise InputError(f"--start {start:g} is after the record's end at {table.index[-1]:g}; start earlier")
    found.add("rows", "Gauge rows", len(table))
    found.add("last_time", "Last time", table.index[-1])
    found.summary["gauges"] = {}
    for name in table.columns:
        figures = dict.fromkeys(GaugeStatistics.__annotations__)
        try:
            figures = asdict(gauge_statistics(used.index, used[name], period=period))
        except InputError as error:
            note(f"No wave statistics for {name}: {error}.")
        figures |= {"lowest": used[name].min(), "highest": used[name].max()}
        found.summary["gauges"][name] = figures
        found.rows.append((f"{name}: lowest, highest (m)", [figures["lowest"], figures["highest"]]))
        if figures["waves"]:
            values = [figures[key] for key in ("waves", "height", "period", "phase")]
            found.rows.append(("  waves, height (m), period (s), phase (deg)", values))
    found.tables["gauges"] = table.reset_index(allow_duplicates=True)
    found.pictures["gauges"] = _drawer(
        {name: (table.index, table[name]) for name in table.columns}, "Time (s)"
    )


def _from_surface(found: _Findings, file: Path, axis: str | None, level: float | None) -> None:
    import numpy as np

    from finwake.postproc.gauges import up_direction
    from finwake.postproc.surfaces import read_surface

    if axis not in (None, "x", "y", "z"):
        raise InputError(f"--up {axis} is not an axis; choose x, y or z")
    table = read_surface(file)
    up = up_direction(file) if axis is None else np.eye(3)["xyz".index(axis)]
    found.add("file", "Sampled surface", file)
    found.add("time", "Time", table.attrs["time"])
    found.add("points", "Points", len(table))
    found.summary["bounds"] = {name: [table[name].min(), table[name].max()] for name in "xyz"}
    found.rows += [(f"Range of {name} (m)", ends) for name, ends in found.summary["bounds"].items()]
    found.tables["elevation"] = table
    if up is None:
        note("The file does not say which way is up: give --up for heights.")
        return
    axes, column = "xyz".replace("xyz"[np.abs(up).argmax()], ""), "height" if level is None else "elevation"
    points = table[list(axes)].assign(**{column: table[["x", "y", "z"]].to_numpy() @ up - (level or 0)})
    _add_extremes(found, points, axes, column)
    found.tables["elevation"], found.pictures["elevation"] = points, lambda flow: flow.surface_map(points)
    note("Every point of the file counts, spray and trapped air too; it must be of the free surface.")
    if level is None:
        note("Give --level, the still-water level, for elevations.")
