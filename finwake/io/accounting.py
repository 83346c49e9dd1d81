"""One rule for every table: nothing in it that varies is passed over in silence."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from finwake.errors import InputError
from finwake.io.selection import selecting
from finwake.io.table import BLOCK, Array, DataTable

#: Runs of one tank test repeat within about 1 %. Beyond this share of their size, two are not the same test.
SCATTER = 0.04
_SAME_PLACE = 2e-3


def _unread(table: DataTable, known: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    """The name and cells of each column that varies, has not been read, and is no counter of the rows."""
    passed = {*table.read, *table.find(*known), *table.counters}
    for index, name in enumerate(table.names):
        if index not in passed and len(set(cells := table.labels(index))) > 1:
            yield name, cells
    if len(set(table.blocks)) > 1 and BLOCK not in known:
        yield BLOCK, [label.partition(":")[0] for label in table.blocks]


def unused(table: DataTable, *known: str) -> list[str]:
    """A note of the columns that vary and have not been read. Those ``known`` follow from the others."""
    found, notes = dict(_unread(table, known)), []
    if found.pop(BLOCK, None):
        titles = list(dict.fromkeys(table.blocks))
        notes.append(
            f"its {len(titles)} blocks are read as one ({'; '.join(titles[:4])}); "
            f"{selecting(table.path, BLOCK, '1')}"
        )
    if found:
        names, verb = ", ".join(map(repr, found)), "vary but are" if len(found) > 1 else "varies but is"
        series = next((name for name, cells in found.items() if 2 * len(set(cells)) <= len(cells)), None)
        advice = (
            f"; if the rows are of several tests, {selecting(table.path, series, found[series][0])}"
            if series
            else ""
        )
        notes.append(f"{names} {verb} not used{advice}")
    return notes


def account(table: DataTable, *known: str) -> None:
    """Warn of all that was guessed, left out or not used. Call it when the table has been read."""
    for note in (*table.notes, *unused(table, *known)):
        warnings.warn(f"{table.path}: {note}", stacklevel=3)


def check_one_curve(
    table: DataTable,
    x: Array,
    y: Array,
    what: str,
    scatter: float = SCATTER,
    floor: float = 0.0,
    within: Array | None = None,
) -> None:
    """Refuse rows that an unread column parts into different curves, and warn of repeats that disagree.

    Differences count against the values' own size, or ``floor`` if that is more. ``within`` labels the rows
    of curves that are meant to differ.
    """
    given = np.isfinite(x) & np.isfinite(y)
    curves = [given & (within == label) for label in np.unique(within)] if within is not None else [given]
    for name, cells in _unread(table, ()):
        if 2 * len(labels := list(dict.fromkeys(cells))) > len(cells) and len(labels) > 2:
            continue
        for rows in curves:
            parts = {label: own for label in labels[:30] if (own := rows & (np.array(cells) == label)).any()}
            first = max(parts, key=lambda label: parts[label].sum(), default="")
            for label, own in parts.items():
                gap = _apart(x[parts[first]], y[parts[first]], x[own], y[own], floor)
                if label != first and gap > scatter:
                    raise InputError(
                        f"{table.path}: its {what} differs by {100 * gap:.0f} % between the rows whose "
                        f"{name} is {first} and {label}, so it is not one test; "
                        + selecting(table.path, name, first)
                    )
    for rows in curves:
        order = np.flatnonzero(rows)[np.argsort(x[rows], kind="stable")]
        gaps = np.abs(np.diff(y[order])) / np.maximum(
            np.abs(y[order][1:] + y[order][:-1]) / 2, floor or 1e-300
        )
        gaps[np.diff(x[order]) > _SAME_PLACE * np.abs(x[order][1:])] = 0
        if gaps.max(initial=0) > scatter:
            one, other = sorted(table.lines[row] for row in order[gaps.argmax() :][:2])
            warnings.warn(
                f"{table.path}: lines {one} and {other} repeat a run, but their {what} differs by "
                f"{100 * gaps.max():.0f} %; they are averaged, so remove any that is of another test",
                stacklevel=3,
            )


def _apart(x: Array, y: Array, other_x: Array, other_y: Array, floor: float) -> float:
    """The median share by which the other points lie off a curve, where it reaches them."""
    places, index = np.unique(x, return_inverse=True)
    slack = _SAME_PLACE * np.abs(places).max()
    inside = (other_x >= places[0] - slack) & (other_x <= places[-1] + slack)
    if not inside.any():
        return 0.0
    # Between two of its points, the curve may be anywhere between their values.
    means, at = np.bincount(index, y) / np.bincount(index), other_x[inside]
    ends = means[[np.searchsorted(places, at + slack, "right") - 1, np.searchsorted(places, at - slack)]]
    own = other_y[inside].clip(ends.min(axis=0), ends.max(axis=0))
    return float(abs(np.median((other_y[inside] - own) / np.maximum(np.abs(own), floor or 1e-300))))
