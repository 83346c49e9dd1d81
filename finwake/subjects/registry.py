"""The subjects, and which of them a command means. Adding one takes a package and a line here."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from finwake.description.keys import lookup, matching
from finwake.description.source import Source, read_source
from finwake.description.tables.file import ShipFile
from finwake.description.tables.search import ClusterTable, SearchTable
from finwake.errors import InputError, KeyFault, blaming
from finwake.io.toml import suggest
from finwake.subjects import fins, hull, manoeuvring, own, propeller, rudder
from finwake.subjects.subject import Subject, Task

#: Where a file describes several that could do a job, the first does it.
SUBJECTS = (
    own.CASE,
    own.FUNCTION,
    fins.FINS,
    hull.HULL,
    rudder.RUDDER,
    manoeuvring.MANOEUVRING,
    propeller.PROPELLER,
)
_Job = TypeVar("_Job")


def named(name: str, subjects: Sequence[Subject] = SUBJECTS) -> Subject:
    """The subject of that name."""
    for subject in subjects:
        if subject.name == name:
            return subject
    raise InputError(
        f"{name!r} is no subject of this command; {suggest(name, [one.name for one in subjects])}"
    )


def job_for(source: Source, job: Callable[[Subject], _Job | None], name: str | None = None) -> _Job:
    """One ``job``, of the subject named, or of that in ``search.subject``, or of the first in the file."""
    able = [subject for subject in SUBJECTS if job(subject)]
    present = [subject for subject in able if subject.is_in(source)]
    present.sort(key=lambda subject: subject.name != lookup(source.data, "search.subject"))
    if not (name or present):
        if source.is_ship:
            source.tables(ShipFile)  # a misspelt table is the likelier fault
        wanted = " or ".join(dict.fromkeys(f"[{subject.needs.partition('.')[0]}]" for subject in able))
        raise InputError(
            f"{source.path} has no shape under {wanted}, which this command needs{source.purpose}"
        )
    found = job(named(name, able) if name else present[0])
    assert found
    return found


def searched(source: Source, name: str | None = None) -> Subject:
    """The subject to optimise: that named, or the one whose values have ranges."""
    able = [subject for subject in SUBJECTS if subject.task]
    if name:
        return named(name, able)
    if (name := lookup(source.data, "search.subject")) is not None:
        with source.faults(), blaming("search.subject"):
            return named(str(name), able)
    if not source.is_ship:
        if small := [subject for subject in able if not subject.variables and subject.is_in(source)]:
            return small[0]
        raise InputError(f"{source.path} has nothing to optimise{source.purpose}")
    file, varied = source.tables(ShipFile), [*source.ranges, *matching(source.data, "variants.*")]
    found = [subject for subject in able if any(subject.varies(key) for key in varied)]
    # The objective settles it, and a subject that varies all the ranges is meant before one that holds some.
    found = [one for one in found if file.objective and file.objective.name in one.outputs] or found
    found = [one for one in found if all(map(one.varies, varied))][:1] or found
    if len(found) > 1:
        names = " and ".join(subject.name for subject in found)
        raise InputError(
            f"{source.path} has ranges for {names}, and a search varies one of them. Say which, by --subject "
            f'or by subject = "{found[0].name}" under [search]'
        )
    found = found or [subject for subject in able if subject.is_in(source)]
    if not found:
        raise InputError(f"{source.path} has nothing to optimise{source.purpose}")
    return found[0]


def as_task(given: fins.Design | own.FunctionProblem | str | Path, subject: str | None = None) -> Task:
    """The task of a design, of a problem made in Python, or of the design file at a path."""
    if isinstance(given, own.FunctionProblem):
        return Task(given, given.name, SearchTable(), ClusterTable(), subject=own.FUNCTION.name)
    if isinstance(given, fins.Design):
        return replace(fins.design_task(given), subject=fins.FINS.name)
    if not isinstance(given, str | Path):
        raise InputError(
            f"{given!r:.60} is not a design; give a design file's path, or call function_problem"
        )
    chosen = searched(source := read_source(given), subject)
    assert chosen.task
    with source.faults():
        task = chosen.task(source)
        special = task.search.given(
            "confirm", "levels", "helm", "angles", "steering", "stop_share", "keep_fields"
        )
        for key in special.keys() - chosen.search_keys:
            raise KeyFault(f"search.{key}", f"is not for a search of the {chosen.name}; remove it")
    if held := [source.key(key) for key in source.ranges if source.is_ship and not chosen.varies(key)]:
        warnings.warn(f"a search of the {chosen.name} holds {', '.join(held)} at the start", stacklevel=2)
    return replace(task, subject=chosen.name)
