"""Wave-gauge files, and the height, period and phase of a record."""

import re
import warnings
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from finwake.errors import InputError
from finwake.postproc import fields, settings
from finwake.postproc.datafile import Array, DataFile, read_data
from finwake.postproc.harmonics import as_record, fit_harmonics
from finwake.postproc.timeseries import NUMBER, choose_series, find_series, history, merge_restarts

_MISSED = 1e6  # A gauge that misses the mesh reads far more metres than this.
_RIPPLE = 0.25  # Of the standard deviation. A smaller excursion does not start a new wave.


class Datum(StrEnum):
    """What a gauge's zero is."""

    OWN_POINT = "the gauge's own point"
    AS_WRITTEN = "as written"


@dataclass(frozen=True)
class GaugeStatistics:
    """The whole waves of a record, counted from one upward crossing of its mean level to the next.

    Attributes
    ----------
    height, significant_height, largest_height
        From trough to crest: the mean, the mean of the highest third, and the greatest.
    period
        The mean time between crossings, or the period given.
    amplitude, phase
        Of ``amplitude * cos(2 pi time / period + phase)``, with the phase in degrees. None if that cosine
        explains less than half of the variance, as in an irregular sea.
    """

    waves: int
    mean: float
    height: float
    significant_height: float
    largest_height: float
    period: float
    amplitude: float | None
    phase: float | None


def find_gauges(path: Path | str) -> dict[str, list[Path]]:
    """The files of each set of gauges. Heights are preferred to the positions written beside them."""
    return find_series(path, "position") | find_series(path, "height|surfaceElevation")


def read_gauges(path: Path | str, name: str | None = None) -> pd.DataFrame:
    """Read ``surfaceElevation.dat``, ``height.dat`` or ``position.dat``, with restarts merged.

    ``path`` is a case, a function object's folder or one file; ``name`` chooses among function objects.

    Returns
    -------
    pandas.DataFrame
        Metres against time, a column for each gauge, and nan where a gauge misses the mesh.
        ``attrs["positions"]`` has each gauge's x, y and z, and ``attrs["datum"]`` says what zero is.
    """
    _, files = choose_series(find_gauges(path), name, path, "wave gauges")
    table = merge_restarts([_read_run(file) for file in files])
    missed = ~(table.abs() < _MISSED)
    if missed.any(axis=None):
        names = ", ".join(table.columns[missed.any()])
        warnings.warn(f"{path}: values are missing for {names}; is the gauge in the mesh?", stacklevel=2)
    if table.attrs["datum"] is Datum.OWN_POINT:
        warnings.warn(
            "OpenFOAM sums the water along each gauge's vertical line, so a hull or trapped air on it "
            "falsifies the level; --gauge reads the alpha field instead",
            stacklevel=2,
        )
    return table.mask(missed)


def _read_run(file: Path) -> pd.DataFrame:
    data = read_data(file)
    if not data.columns.shape[1]:
        return history(data.columns[0], {}, file)
    located = (re.fullmatch(r"Location\s+(\d+)\s*:?\s*\((.*)\)", line) for line in data.comments)
    positions = {f"gauge_{found[1]}": _floats(found[2], 3, file) for found in located if found}
    if positions:
        names, values, datum = list(positions), _above_points(data, positions), Datum.OWN_POINT
    elif file.name.startswith(("height", "position")) or not data.names or "(" in data.first_row:
        raise InputError(f"{file} lacks the header that names its gauges; give a whole gauge file")
    else:
        names, values, datum = data.names, data.columns[1:], Datum.AS_WRITTEN
        rows = {line[0]: line[1:] for line in data.comments if re.match(r"[xyz]\s", line)}
        if len(rows) == 3:
            places = np.array([_floats(rows[axis], len(names), file) for axis in "xyz"]).T
            positions = dict(zip(names, places.tolist(), strict=True))
    if len(set(names)) != len(values) or len(names) != len(values):
        raise InputError(f"{file}: the header's {len(names)} names do not fit {len(values)} gauges; mend it")
    table = history(data.columns[0], dict(zip(names, values, strict=True)), file)
    settings = {f"the position of {name}": place for name, place in positions.items()}
    table.attrs.update(positions=positions, datum=datum, settings=settings)
    return table


def _floats(text: str, count: int, file: Path) -> list[float]:
    words = text.split()
    if len(words) != count or not all(re.fullmatch(NUMBER, word) for word in words):
        raise InputError(f"{file}: the header has {text.strip()[:60]!r} for {count} coordinates; mend it")
    return [float(word) for word in words]


def _above_points(data: DataFile, positions: dict[str, list[float]]) -> Array:
    values, count = data.columns[1:], len(positions)
    bracketed = "(" in data.first_row
    if len(values) != count * (3 if bracketed else 2):
        raise InputError(
            f"{data.path}: {len(values)} values a row do not fit {count} gauges; mend the header"
        )
    if not bracketed:
        return values[1::2]  # hB, the depth of water, comes before each hL.
    shifts = values.reshape(count, 3, -1) - np.array(list(positions.values()))[:, :, None]
    up = up_direction(data.path)
    if up is None:
        moved = np.where(np.abs(shifts) < _MISSED, np.abs(shifts), 0).max(axis=(0, 2))
        up = np.eye(3)[moved.argmax()]
        warnings.warn(
            f"{data.path} has no constant/g, so +{'xyz'[moved.argmax()]} counts as up", stacklevel=2
        )
    return np.einsum("gat,a->gt", shifts, up)


def up_direction(file: Path) -> Array | None:
    """Against the gravity of the case that a file of output lies in, if it does."""
    case = next((folder for folder in file.absolute().parents[:5] if (folder / "constant").is_dir()), None)
    gravity = settings.gravity(case) if case else None
    return None if gravity is None else -gravity / np.linalg.norm(gravity)


def gauge_statistics(
    time: ArrayLike, elevation: ArrayLike, *, start: float | None = None, period: float | None = None
) -> GaugeStatistics:
    """Height, period and phase of one gauge's record, from the time ``start`` on.

    Give the ``period`` if it is known, so that the phases of several gauges can be compared.
    """
    fields.require_finite(True, period=period)
    fields.require_finite(start=start)
    times, record = as_record(time, elevation)
    if start is not None:
        times, record = times[times >= start], record[times >= start]
    if not np.isfinite(record).all():
        raise InputError("the record has gaps; start after them or choose another gauge")
    mean, rises = 0.0, np.empty(0)
    window = (times[0], times[-1]) if len(times) > 2 else None
    for _ in range(3):  # The mean of whole waves is a better level than that of the whole record.
        if window is not None:
            mean = float(np.interp(np.linspace(*window, 4 * len(times)), times, record).mean())
            rises = _upcrossings(times, record - mean)
            window = (rises[0], rises[-1]) if len(rises) > 1 else None
    if len(rises) < 2:
        raise InputError("the record holds no whole wave; run longer or start earlier")
    bounds = np.searchsorted(times, rises)
    if np.median(np.diff(bounds)) < 8:
        raise InputError("the record has fewer than 8 samples a wave; save it more often")
    whole = record[: bounds[-1]]
    heights = np.sort(np.maximum.reduceat(whole, bounds[:-1]) - np.minimum.reduceat(whole, bounds[:-1]))
    period = period or float(np.diff(rises).mean())
    used = slice(bounds[0] - 1, bounds[-1] + 1)
    fit = fit_harmonics(times[used], record[used], 1 / period, count=1)
    regular = fit.amplitudes[0] ** 2 / 2 > fit.residual**2
    return GaugeStatistics(
        waves=len(heights),
        mean=mean,
        height=float(heights.mean()),
        significant_height=float(heights[-max(len(heights) // 3, 1) :].mean()),
        largest_height=float(heights[-1]),
        period=period,
        amplitude=fit.amplitudes[0] if regular else None,
        phase=fit.phases[0] if regular else None,
    )


def _upcrossings(times: Array, swing: Array) -> Array:
    clear = np.flatnonzero(np.abs(swing) > _RIPPLE * swing.std())
    risen = clear[1:][(swing[clear[:-1]] < 0) & (swing[clear[1:]] > 0)]
    below = np.flatnonzero(swing <= 0)
    last = below[np.searchsorted(below, risen) - 1]
    return times[last] + (times[last + 1] - times[last]) * swing[last] / (swing[last] - swing[last + 1])
