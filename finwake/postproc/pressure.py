"""The pressure on a case's walls: coefficient, load, sections and cavitation."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from finwake.errors import InputError
from finwake.postproc import fields, layout, references, settings, waves
from finwake.postproc.datafile import Array
from finwake.postproc.fields import Indices
from finwake.postproc.layout import Case
from finwake.postproc.references import Source

ATMOSPHERE, VAPOUR_PRESSURE, _GRAVITY = 101325.0, 1700.0, 9.80665  # The vapour is that of water at 15 °C.


@dataclass(frozen=True, eq=False)
class Walls:
    """Patches as triangles. Each triangle carries the values of the face that it is part of."""

    names: tuple[str, ...]
    points: Array
    triangles: Indices
    patch: Indices  # Into names.
    face: Indices
    values: dict[str, Array]


@dataclass(frozen=True, eq=False)
class SurfacePressure:
    """The pressure on some patches at one time.

    Attributes
    ----------
    kinematic
        Whether the solver's field is pressure divided by density.
    density, speed, reference_pressure
        In kg/m³, m/s and the unit of the field; None if unknown. ``sources`` says where each came from.
    faces
        A row for each face: patch, centre, area, pressure, Cp, cavitation margin, and whether it is wet.
        What cannot be known is nan.
    """

    time: float
    field: str
    kinematic: bool
    density: float | None
    speed: float | None
    reference_pressure: float
    sources: dict[str, str]
    faces: pd.DataFrame
    _walls: Walls

    @property
    def patches(self) -> tuple[str, ...]:
        """The names of the patches."""
        return self._walls.names

    @property
    def per_density(self) -> bool:
        """Whether pressures and loads are still divided by the density, for want of one."""
        return self.kinematic and self.density is None

    def load(self, patch: str | None = None) -> dict[str, Any]:
        """Area, force, moment about the origin, and centre of pressure, of one patch or of all.

        The centre is the point of the force's line of action that is nearest to the centroid of the area.
        It is None if the forces on the faces cancel.
        """
        corners, face = self._part(patch)
        vectors, centres = fields.area_vectors(corners), corners.mean(axis=1)
        forces, areas = self._column("pressure", face)[:, None] * vectors, np.linalg.norm(vectors, axis=1)
        force, moment = forces.sum(axis=0), np.cross(centres, forces).sum(axis=0)
        middle, centre = np.average(centres, axis=0, weights=areas), None
        if np.linalg.norm(force) > 1e-4 * np.linalg.norm(forces, axis=1).sum():
            centre = middle + np.cross(force, moment - np.cross(middle, force)) / (force @ force)
        return {"area": float(areas.sum()), "force": force, "moment": moment, "centre_of_pressure": centre}

    def lowest(self, column: str = "pressure", patch: str | None = None) -> dict[str, Any] | None:
        """The row of ``faces`` for the wet face where a column is least; None if it is nowhere known."""
        faces = self.faces.iloc[np.unique(self._part(patch)[1])]
        faces = faces[faces["wet"] & faces[column].notna()]
        return (
            {str(key): value for key, value in faces.loc[faces[column].idxmin()].items()}
            if len(faces)
            else None
        )

    def span_axis(self, patch: str, chord: str = "x") -> str:
        """The axis across the chord along which the patch shows the least area."""
        shown = np.abs(fields.area_vectors(self._part(patch)[0])).sum(axis=0)
        shown[_axis(chord)] = np.inf
        return "xyz"[shown.argmin()]

    def cut(self, patch: str, fraction: float, chord: str = "x", span: str | None = None) -> pd.DataFrame:
        """The pressure round the section at a fraction of the span, counted from its lowest coordinate."""
        if not 0 < fraction < 1:
            raise InputError(f"the cut at {fraction:g} of the span is off the patch; choose between 0 and 1")
        along, across, normal = self._axes(patch, chord, span)
        corners, face = self._part(patch)
        station = corners[..., across].min() + fraction * np.ptp(corners[..., across])
        segments, crossed = fields.cut_triangles(corners, corners[..., across] - station)
        lengths = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1)
        kept = lengths > 0
        segments, crossed, lengths = segments[kept], crossed[kept], lengths[kept]
        face, first, group = np.unique(face[crossed], return_index=True, return_inverse=True)
        middles = np.zeros((len(face), 3))
        np.add.at(
            middles, group, segments.mean(axis=1) * (lengths / np.bincount(group, lengths)[group])[:, None]
        )
        ends = segments[..., along] if len(face) else np.zeros(1)
        facing = -fields.area_vectors(corners[crossed[first]])[:, normal]
        table = pd.DataFrame(
            {
                "patch": patch,
                "span_fraction": fraction,
                "side": np.where(facing >= 0, f"+{'xyz'[normal]}", f"-{'xyz'[normal]}"),
                "chord_fraction": (middles[:, along] - ends.min()) / (np.ptp(ends) or np.nan),
                **dict(zip("xyz", middles.T, strict=True)),
                "pressure": self._column("pressure", face),
                "Cp": self._column("Cp", face),
            }
        )
        return table.sort_values(["side", "chord_fraction"], ignore_index=True)

    def loading(
        self, patch: str, chord: str = "x", span: str | None = None, strips: int = 24
    ) -> pd.DataFrame:
        """Force per metre of span in strips of equal width. The strips add up to the patch's force."""
        across = self._axes(patch, chord, span)[1]
        corners, face = self._part(patch)
        forces = self._column("pressure", face)[:, None] * fields.area_vectors(corners)
        stations = np.sort(corners[..., across], axis=1)
        edges, width = np.linspace(stations.min(), stations.max(), strips + 1, retstep=True)
        below = [
            np.zeros(3),
            *(_share_below(stations, edge) @ forces for edge in edges[1:-1]),
            forces.sum(axis=0),
        ]
        loads = np.diff(below, axis=0) / (width or np.nan)
        columns = {f"F{axis}_per_span": load for axis, load in zip("xyz", loads.T, strict=True)}
        middles = edges[:-1] + width / 2
        return pd.DataFrame(
            {"patch": patch, "axis": "xyz"[across], "position": middles, "width": width, **columns}
        )

    def _column(self, name: str, face: Indices) -> Array:
        return self.faces[name].to_numpy()[face]

    def _part(self, patch: str | None) -> tuple[Array, Indices]:
        walls = self._walls
        if patch is not None and patch not in walls.names:
            raise InputError(f"the patch {patch!r} was not read; choose from {', '.join(walls.names)}")
        chosen = slice(None) if patch is None else walls.patch == walls.names.index(patch)
        return walls.points[walls.triangles[chosen]], walls.face[chosen]

    def _axes(self, patch: str, chord: str, span: str | None) -> tuple[int, int, int]:
        along, across = _axis(chord), _axis(span or self.span_axis(patch, chord))
        if along == across:
            raise InputError(f"the chord and the span are both along {chord}; choose different axes")
        return along, across, 3 - along - across


def surface_pressure(
    case: Path | str,
    *,
    patches: Sequence[str] | None = None,
    time: float | None = None,
    field: str = "p",
    density: float | None = None,
    speed: float | None = None,
    reference_pressure: float | None = None,
    level: float | None = None,
    vapour_pressure: float = VAPOUR_PRESSURE,
    atmosphere: float = ATMOSPHERE,
) -> SurfacePressure:
    """Read the pressure on a case's patches.

    Parameters
    ----------
    patches, time
        Names or shell patterns, by default all walls; and a saved time, by default the last.
    density, speed
        In kg/m³ and m/s. By default they are what the case states, if it does.
    reference_pressure
        The undisturbed pressure in the unit of the field; by default that fixed on the open boundaries.
    level
        The height of the still water surface in metres, against gravity or else along z. A single-phase
        case needs it for the cavitation margin.
    vapour_pressure, atmosphere
        In Pa.
    """
    fields.require_finite(
        True, density=density, speed=speed, vapour_pressure=vapour_pressure, atmosphere=atmosphere
    )
    fields.require_finite(reference_pressure=reference_pressure, level=level, time=time)
    opened = layout.open_case(case)
    if field == "p" and not opened.times_with("p") and opened.times_with("p_rgh"):
        raise InputError(
            f"{case} has only p_rgh, which lacks the hydrostatic part; run it, or give --field p_rgh"
        )
    opened = opened.at(time := opened.choose_time(field, time))
    if not (names := opened.choose_patches(patches)):
        raise InputError(f"{case} has no wall; choose with --patch from {', '.join(opened.patch_types)}")
    if time == 0:
        warnings.warn("these are the starting values at time 0, not a solution", stacklevel=2)
    kinematic = references.is_kinematic(opened.times[time] / field)
    absolute = bool(waves.phase_fields(opened)) and settings.cavitates(opened.folder)
    phase = None if absolute else waves.phase_field(opened)
    walls, ambient, inflow = fields.read_apart(
        opened.folder, _read, opened, time, names, field, phase, speed is None
    )
    stated = {
        "density": references.stated_density(opened, absolute or bool(phase)),
        "speed": (None, Source.UNKNOWN) if speed else references.stated_speed(opened, inflow),
        "reference_pressure": ambient,
    }
    given = {"density": density, "speed": speed, "reference_pressure": reference_pressure}
    chosen = {name: stated[name] if value is None else (value, Source.GIVEN) for name, value in given.items()}
    (density, _), (speed, _), (reference, _) = chosen.values()
    sources = {name: source for name, (_, source) in chosen.items()}
    faces = _face_table(walls, field, phase)
    result = SurfacePressure(time, field, kinematic, density, speed, reference or 0.0, sources, faces, walls)
    if absolute:  # A cavitating solver's own pressure is what the vapour's is compared with.
        atmosphere = result.reference_pressure
    return _complete(result, opened, phase, level, atmosphere - vapour_pressure, absolute)


def _read(
    case: Case, time: float, names: Sequence[str], field: str, phase: str | None, needs_inflow: bool
) -> tuple[Walls, tuple[float, str], settings.Stated | None]:
    walls, ambient = read_walls(case, time, names, field, phase)
    return walls, ambient, references.inflow_speed(case, time) if needs_inflow else None


def read_walls(
    case: Case, time: float, names: Sequence[str], field: str, phase: str | None = None
) -> tuple[Walls, tuple[float, str]]:
    """The patches, and the undisturbed pressure with its source. Call it through `fields.read_apart`."""
    wanted = [field, phase] if phase else [field]
    _, patches = next(fields.snapshots(case, [time], wanted))
    meshes = [patches[name] for name in names if name in patches]
    if not meshes:
        raise InputError(f"{case.folder}: {', '.join(names)} has no faces; choose from {', '.join(patches)}")
    fans = [fields.fan(mesh) for mesh in meshes]
    points, faces = (
        np.cumsum([0, *(getattr(m, count) for m in meshes)]) for count in ("n_points", "n_cells")
    )
    face = np.concatenate([face + faces[index] for index, (_, face) in enumerate(fans)])
    values = {
        name: np.concatenate([m.cell_data[name] for m in meshes]).astype(float)[face] for name in wanted
    }
    if values[field].ndim > 1 or not np.all(np.abs(values[field]) < 1e15):
        raise InputError(f"{case.times[time] / field} is not a finite pressure; the run has diverged")
    walls = Walls(
        tuple(name for name in names if name in patches),
        np.vstack([mesh.points for mesh in meshes]).astype(float),
        np.vstack([triangles + points[index] for index, (triangles, _) in enumerate(fans)]),
        np.repeat(np.arange(len(fans)), [len(triangles) for triangles, _ in fans]),
        face,
        values,
    )
    return walls, references.ambient(case, patches, field, phase)


def _face_table(walls: Walls, field: str, phase: str | None) -> pd.DataFrame:
    corners, first = walls.points[walls.triangles], np.unique(walls.face, return_index=True)[1]
    sizes = np.maximum(np.linalg.norm(fields.area_vectors(corners), axis=1), 1e-100)
    area = np.bincount(walls.face, sizes)
    centre = [np.bincount(walls.face, sizes * part) / area for part in corners.mean(axis=1).T]
    return pd.DataFrame(
        {
            "patch": np.array(walls.names)[walls.patch[first]],
            **dict(zip("xyz", centre, strict=True)),
            "area": area,
            "pressure": walls.values[field][first],
            "wet": (walls.values[phase][first] >= 0.5) != (phase == "alpha.air") if phase else True,
        }
    )


def _complete(
    result: SurfacePressure,
    case: Case,
    phase: str | None,
    level: float | None,
    reserve: float,
    absolute: bool,
) -> SurfacePressure:
    """Scale the pressure, and add Cp and the margin. An unknown enters as nan, and so spreads."""
    faces, density, speed = result.faces, result.density or np.nan, result.speed or np.nan
    gravity = settings.gravity(case.folder)
    weighs = gravity is not None
    includes_head = bool(phase or absolute or (weighs and case.times_with("p_rgh")))
    reduced = result.field.startswith("p_rgh")
    if reduced:
        warnings.warn(f"{result.field} lacks the hydrostatic part, and so do these loads", stacklevel=3)
    elif phase and level is None and result.speed and gravity is not None:
        level = _still_water(case, result.time)
    gravity = np.array([0, 0, -_GRAVITY]) if gravity is None else gravity
    datum = np.nan if level is None else level
    head = np.linalg.norm(gravity) * datum + faces[["x", "y", "z"]].to_numpy() @ gravity
    excess = (faces["pressure"] - result.reference_pressure) / (1 if result.kinematic else density)
    pascals = (faces["pressure"] - result.reference_pressure) * (density if result.kinematic else 1)
    if reduced:
        dynamic, margin = excess * np.nan, pascals * np.nan
    elif absolute:
        known = result.sources["reference_pressure"] is not Source.ASSUMED
        dynamic, margin = (excess if known else excess * np.nan) - (head if weighs else 0), pascals + reserve
    elif includes_head:
        dynamic, margin = excess - np.where(faces["wet"], head, 0), pascals + reserve
    else:
        dynamic, margin = excess, pascals + density * head + reserve
    if result.sources["reference_pressure"] is Source.ASSUMED:
        warnings.warn(
            "the undisturbed pressure is taken as 0; give --reference-pressure if not", stacklevel=3
        )
    if level is not None and not includes_head and (head < 0).any():
        warnings.warn(f"some faces are above the water level of {level:g} m; check --level", stacklevel=3)
    table = faces.assign(
        pressure=faces["pressure"] * (result.density or 1 if result.kinematic else 1),
        Cp=dynamic / (speed**2 / 2),
        cavitation_margin=margin.where(faces["wet"]),
    )
    return replace(result, faces=table)


def _still_water(case: Case, time: float) -> float | None:
    try:
        return waves.wave_field(case.folder, time=time).level
    except InputError as error:
        warnings.warn(f"Cp needs the still-water level, --level, as {error}", stacklevel=4)
        return None


def _axis(name: str) -> int:
    if name not in ("x", "y", "z"):
        raise InputError(f"{name!r} is not an axis; choose x, y or z")
    return "xyz".index(name)


def _share_below(stations: Array, edge: float) -> Array:
    """The share of each triangle's area below ``edge``, from its corners' coordinates in rising order."""
    low, middle, high = stations.T
    with np.errstate(divide="ignore", invalid="ignore"):
        rising = (edge - low) ** 2 / ((middle - low) * (high - low))
        falling = 1 - (high - edge) ** 2 / ((high - middle) * (high - low))
    return np.select([edge <= low, edge >= high, edge <= middle], [0.0, 1.0, rising], falling)
