"""A user's hull, from offsets, STL, OBJ, GDF, IGES or STEP."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from finwake.errors import InputError
from finwake.geometry.hull.files import bearings
from finwake.geometry.hull.files.bearings import UNITS, Say, asking, direction, named
from finwake.geometry.hull.files.cad import CAD_KINDS, read_cad
from finwake.geometry.hull.files.closing import close
from finwake.geometry.hull.files.heading import find_bow, find_up
from finwake.geometry.hull.files.perpendiculars import perpendiculars
from finwake.geometry.hull.files.pieces import belonging, main_part, pieces_of
from finwake.geometry.hull.offset_surface import offset_surface
from finwake.geometry.hull.slices import clip
from finwake.geometry.hull.surface import Hull
from finwake.geometry.section import Array
from finwake.geometry.triangles import Indices
from finwake.io.offsets import Offsets, read_offsets
from finwake.io.triangles import kind_of_file, read_panels, read_triangles
from finwake.io.units import unit_factor


@dataclass(frozen=True)
class _Known:
    """What the user or the file has said."""

    draught: float | None
    unit: str | None
    forward: str | None
    up: str | None
    half: bool | None
    length: float | None
    fore: float | None
    aft: float | None
    baseline: float | None
    along: str | None = None


def read_hull(
    path: Path | str,
    *,
    draught: float | None = None,
    unit: str | None = None,
    forward: str | None = None,
    up: str | None = None,
    half: bool | None = None,
    length: float | None = None,
    fore_perpendicular: float | None = None,
    aft_perpendicular: float | None = None,
    baseline: float | None = None,
    say: Callable[[str], None] | None = None,
) -> Hull:
    """Read a hull, bring it into finwake's frame, and make it watertight.

    What is not given is inferred where the file settles it, and otherwise asked for by an InputError.

    Parameters
    ----------
    draught
        In metres above the baseline. Only GDF and PDSTRIP files have their own.
    unit
        Of the file's numbers: m, mm, cm, ft or in.
    forward, up
        Directions in the file, such as ``"+x"`` and ``"+z"``.
    half
        Whether the surface is one side only, or one hull of a catamaran.
    length
        Between perpendiculars, in metres. It scales nothing but numbered stations.
    fore_perpendicular, aft_perpendicular
        Their places on the file's lengthwise axis, in metres.
    baseline
        Its place on the file's upright axis, in metres. By default it passes through the lowest point.
    say
        Is told each inference and repair. By default they come as one warning.
    """
    path, notes = Path(path), list[str]()
    known = _Known(draught, unit, forward, up, half, length, fore_perpendicular, aft_perpendicular, baseline)
    with _naming(path, notes):
        _check(known, path)
    content, known = _read(path, known, notes.append)
    with _naming(path, notes):
        if isinstance(content, Offsets):
            content, known = _from_offsets(content, known, notes.append)
        hull = _fitted(content, known, notes.append)
    if say:
        for note in notes:
            say(note)
    elif notes:
        warnings.warn(f"{path}: {'; '.join(notes)}", stacklevel=2)
    return hull


@contextmanager
def _naming(path: Path, notes: list[str]) -> Iterator[None]:
    """Add the file's name, and what has been inferred so far, to an InputError."""
    try:
        yield
    except InputError as error:
        so_far = f". (So far: {'; '.join(notes)}.)" if notes else ""
        raise InputError(f"{path}: {error}{so_far}") from None


def _check(known: _Known, path: Path) -> None:
    for key, size in (("draught", known.draught), ("length", known.length)):
        if size is not None and not 0 < size < np.inf:
            raise InputError(f"the {key} must be positive, not {size:g}; {asking(key)}")
    if known.unit not in (None, *UNITS):
        raise InputError(f"{known.unit!r} is not a unit of length; {asking('unit', ', '.join(UNITS))}")
    if None not in (known.length, known.fore, known.aft):
        raise InputError("two of the length and the two perpendiculars fix the third; leave one out")
    if known.unit and kind_of_file(path) in CAD_KINDS:
        raise InputError("IGES and STEP files state their own unit; leave the unit out")


def _read(path: Path, known: _Known, say: Say) -> tuple[Array | Offsets, _Known]:
    """The file's triangles or offsets. Each reader names the file in its own errors."""
    kind = kind_of_file(path)
    if kind in ("stl", "stlb", "obj"):
        return read_triangles(path), known
    if kind == "gdf":
        corners, unit = read_panels(path)
        known = replace(known, unit=known.unit or unit, up=known.up or "+z")
        say(f"read as WAMIT's panels, in {unit} by the file's gravity" if unit else "read as WAMIT's panels")
        return corners, _own_draught(known, 0.0, corners[..., 2].min(), say) if known.unit else known
    if kind in CAD_KINDS:
        return read_cad(path), replace(known, unit="m")
    return read_offsets(path), known


def _from_offsets(offsets: Offsets, known: _Known, say: Say) -> tuple[Array, _Known]:
    for note in offsets.notes:
        say(note)
    if offsets.unit and known.unit and offsets.waterline is None:
        raise InputError("the table states its own unit; leave the unit out")
    known = replace(
        known, unit=known.unit or offsets.unit, forward=known.forward or offsets.forward, up=known.up or "+z"
    )
    if offsets.waterline is not None:
        known = _own_draught(known, offsets.waterline, min(s[:, 1].min() for s in offsets.sections), say)
    if offsets.numbered:
        offsets, known = _spaced(offsets, offsets.numbered, known, say)
    side = offset_surface(offsets)
    length, width, depth = np.ptp(side, axis=(0, 1))
    if not offsets.unit and 2.5 < length / (2e-3 * width) < 25 and 0.5 < 2e-3 * width / depth < 6:
        side = side * (1, 1e-3, 1)
        say("the half-breadths are taken as millimetres, since as they stand no ship is so broad")
    return np.vstack([side, side * (1, -1, 1)]), replace(known, half=False, along="x")


def _own_draught(known: _Known, waterline: float, lowest: float, say: Say) -> _Known:
    """With the draught of the file's own waterline, if none was given."""
    factor = unit_factor(known.unit or "m", "length")
    draught = waterline * factor - (lowest * factor if known.baseline is None else known.baseline)
    if known.draught is not None or draught <= 0:
        return known
    say(f"the draught is the file's, {draught:.4g} m")
    return replace(known, draught=draught)


def _spaced(offsets: Offsets, last: int, known: _Known, say: Say) -> tuple[Offsets, _Known]:
    """Stations numbered from 0, spread over the length."""
    if known.length is None or known.draught is None:
        raise InputError(
            "the stations may be numbers and not distances; give the draught, and "
            f"{asking('length')}, or head them x"
        )
    width, depth = np.ptp(np.vstack(offsets.sections), axis=0)
    unit = known.unit or bearings.find_unit((known.length, 2 * width, depth), known.draught, None, say)
    say(f"the perpendiculars are taken to be {last} stations apart")
    stations = offsets.stations * known.length / last / unit_factor(unit, "length")
    return replace(offsets, stations=stations), replace(known, unit=unit, fore=-np.inf, aft=None)


def _fitted(corners: Array, known: _Known, say: Say) -> Hull:
    if (draught := known.draught) is None:
        raise InputError(f"the file has no draught; {asking('draught')}")
    labels = pieces_of(corners)
    main = main_part(corners, labels)
    samples = bearings.scatter(corners[main])
    axes = _axes(corners[main], samples, known, say)
    corners, samples = corners @ axes.T, samples @ axes.T
    if not (ours := belonging(corners, labels, main)).all():
        say(f"left out {len(np.unique(labels[~ours]))} of its pieces, which lie away from the hull")
        corners, main = corners[ours], main[ours]
    keel = corners[..., 2].min() if known.baseline is None else samples[:, 2].min()
    sizes = [*np.ptp(corners[main], axis=(0, 1))[:2], bearings.hull_band(samples)[1] - keel]
    symmetric = bearings.is_symmetric(samples, np.eye(3)[1])
    centre, half = bearings.find_centre(corners[main], symmetric, known.half, say)
    sizes[1] *= 1 + half
    factor = unit_factor(known.unit or bearings.find_unit(sizes, draught, known.length, say), "length")
    corners = corners * factor
    origin = np.array([0, centre * factor, corners[..., 2].min()])
    if known.baseline is not None:
        origin[2] = known.baseline * axes[2].sum()

    def place(point: Array) -> str:
        x, y, z = ((point + origin) @ axes / factor).round(9) + 0.0
        return f"x = {x:.5g}, y = {y:.5g}, z = {z:.5g} of the file"

    def closed(notes: list[str]) -> tuple[Array, Indices]:
        moved = corners - origin
        if not moved[..., 2].min() < draught <= 1.01 * (top := moved[..., 2].max()):
            where = f"above the hull, {top:.4g} m deep" if draught > top else "under the hull"
            raise InputError(f"the draught of {draught:g} m is {where}; check it, the unit and any baseline")
        return close(_mirrored(moved, main) if half else moved, draught, place, notes.append)

    if half:
        say("mirrored the one side that the file has")
    points, triangles = closed(repairs := list[str]())
    if known.baseline is None and points[:, 2].min() > 1e-3 * draught:  # A scrap was the lowest.
        origin[2] += points[:, 2].min()
        points, triangles = closed(repairs := [])
    for index, what in ((1, "centre plane"), (2, "baseline, through the lowest point,")):
        if abs(origin[index]) > 1e-3 * draught and (index == 1 or known.baseline is None):
            say(
                f"the {what} is at {named(axes[index])[1]} = {origin[index] * axes[index].sum() / factor:.5g}"
            )
    for repair in repairs:
        say(repair)
    corners = points[triangles]
    if known.baseline is None and (rise := bearings.keel_height(corners)) > 0.05 * draught:
        level = round((origin[2] + rise) * axes[2].sum(), 6) + 0.0
        say(
            f"the draught and the coefficients count from the lowest point, which is {rise:.3g} m under "
            f"the keel amidships; for a moulded draught, {asking('baseline', f'{level:.5g}')}"
        )
    if known.forward:
        sign = int(direction("forward", known.forward).sum())
    else:
        wet = bearings.scatter(clip(corners, 2, draught, draught)[0])
        alike = any(bearings.is_symmetric(each, np.eye(3)[0]) for each in (samples, wet))
        sign = find_bow(corners, alike, draught, axes[0], say)
    fore, length = perpendiculars(corners, sign, draught, (known.length, known.fore, known.aft), say)
    if not (known.unit and known.up) or known.along:
        bearings.check_ratios(corners, length, draught)
    # Half a turn about z, where one is needed, keeps the triangles' sense.
    return Hull((points - (fore, 0, 0)) * (-sign, -sign, 1), triangles, length, draught)


def _mirrored(corners: Array, main: NDArray[np.bool_]) -> Array:
    """Both sides from the one that the ``main`` part is on. Other pieces, such as a rudder, may be whole."""
    flip = (1, -np.sign(corners[main, :, 1].mean()), 1)
    if (across := ~main & ((corners * flip)[..., 1].max(axis=1) > 0)).any():
        own = clip(corners[across] * flip, 1, 0, float(np.ptp(corners[..., 0])))[0] * flip
        corners = np.vstack([corners[~across], own])
    return np.vstack([corners, corners * (1, -1, 1)])


def _axes(corners: Array, samples: Array, known: _Known, say: Say) -> Array:
    """The file's directions along, across and up the hull."""
    extent = np.ptp(corners, axis=(0, 1))
    up = direction("up", known.up) if known.up else np.zeros(3)
    along = np.eye(3)[(extent * (up == 0)).argmax()]
    if name := known.forward or known.along:
        along = np.abs(direction("forward", name))
    if along @ up:
        raise InputError("forward and up are along one axis; change one of them")
    if np.delete(extent, along.argmax()).max() > 1.5 * (extent @ along):
        remedy = (
            "give stations, heights and half-breadths in one unit" if known.along else "check forward and up"
        )
        raise InputError(f"the hull is not longest along {named(along)[1]}; {remedy}")
    up = up if known.up else find_up(corners, samples, along, say)
    return np.array([along, np.cross(up, along), up])
