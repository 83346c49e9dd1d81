"""A solver's log: residuals, Courant numbers and body motion by time step, and how the run ended."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from finwake.errors import InputError
from finwake.postproc.datafile import whole_lines
from finwake.postproc.motion import QUANTITIES
from finwake.postproc.timeseries import NUMBER, merge_restarts

Ending = Literal["converged", "ended", "diverged", "failed", "unfinished"]

VALUE = rf"(?:{NUMBER}|[-+]?(?:nan|inf))"
_BLOWN_UP = 1e10
_WATCHED = ("courant_mean", "courant_max", "continuity_local", "continuity_global", "continuity_cumulative")
_RANK = re.compile(r"^\[\d+\] ?")
_FATAL = re.compile(r"FOAM FATAL (?:IO )?ERROR ?:? ?(?:\(openfoam[^)]*\)?)?")
_AFTER_MESSAGE = re.compile(
    r"\s+From |\s*(?:FOAM (?:parallel run )?(?:exiting|aborting)|#\d+ |-{20}|MPI_ABORT)"
)
_LONGEST_MESSAGE = 400  # words
_TIME = re.compile(rf"(?:Time|Iteration) = ({NUMBER}) ?s?")
_SOLVED = re.compile(
    rf"Solving for ([^\s,]+), Initial residual = ({VALUE}), Final residual = ({VALUE}), No Iterations (\d+)"
)
_BODY = re.compile(r"(?:Rigid-body motion of the (\S+)|6-DoF rigid body motion)")
_STATE = re.compile(rf"({'|'.join(QUANTITIES)}): \(((?: ?{VALUE}(?=[ )])){{3,9}})\)", re.IGNORECASE)
# These are printed before the time of the step that they belong to, or straight after it.
_AHEAD = (
    re.compile(rf"Courant Number mean: (?P<courant_mean>{VALUE}) max: (?P<courant_max>{VALUE})"),
    re.compile(rf"Interface Courant Number mean: {VALUE} max: (?P<interface_courant_max>{VALUE})"),
    re.compile(rf"deltaT = (?P<time_step>{VALUE})"),
)
_WITHIN = (
    re.compile(
        rf"time step continuity errors ?: sum local = (?P<continuity_local>{VALUE}), "
        rf"global = (?P<continuity_global>{VALUE})(?:, cumulative = (?P<continuity_cumulative>{VALUE}))?"
    ),
    re.compile(rf"ExecutionTime = (?P<execution_time>{VALUE}) s +ClockTime = (?P<clock_time>{VALUE})"),
)


@dataclass(frozen=True)
class SolverLog:
    """What a solver printed.

    Attributes
    ----------
    status, reason
        ``converged`` if the solver said that it met its residual control, ``ended`` if it only reached its
        end, ``diverged``, ``failed`` on any other error, and ``unfinished`` if the log just stops.
    steps
        Indexed by time. A field's first initial residual in the step is under its name (``p``), its last
        final residual is ``p_final`` and the sum of its iterations ``p_iters``.
    motion
        Each body's last state in each step, named as by `read_motion`, with the rotation matrix
        ``orientation_xx`` to ``orientation_zz`` in place of angles.
    """

    status: Ending
    reason: str
    steps: pd.DataFrame
    motion: pd.DataFrame


def log_lines(path: Path) -> Iterator[str]:
    """A log's whole lines, stripped, and without the processor numbers of a parallel run."""
    for line in whole_lines(path, closing=("End", "Mesh OK.")):
        if line := _RANK.sub("", line[:1000]).strip():
            yield line


def read_log(path: Path | str) -> SolverLog:
    """Read a solver's log file. If runs were appended to one log, the last gives the status."""
    path = Path(path)
    steps: list[dict[str, float]] = []
    states: dict[tuple[float, str], dict[str, float]] = {}
    ahead: dict[str, float] = {}
    ending: tuple[Ending, str] | None = None
    body, solved, between = "body", False, True
    for line in log_lines(path):
        if match := _TIME.fullmatch(line):
            steps.append({"time": float(match[1]), **ahead})
            ahead, solved, between = {}, False, False
        elif line.startswith("Exec ") or line == "Starting time loop":
            ahead, ending, between = {}, None, True
        elif found := _match(_AHEAD, line):
            (ahead if solved or between else steps[-1]).update(found)
        elif between:
            ending = _ending(line, ending)
        elif match := _SOLVED.search(line):
            _add_solution(steps[-1], *match.groups())
            solved = True
        elif found := _match(_WITHIN, line):
            steps[-1].update(found)
            solved = True
        elif match := _BODY.fullmatch(line):
            body = match[1] or "body"
        elif match := _STATE.fullmatch(line):
            states.setdefault((steps[-1]["time"], body), {}).update(_state(*match.groups()))
        else:
            ending = _ending(line, ending)
    if not steps and not ending:
        raise InputError(f"{path} has no 'Time =' line; give a solver's log, or let the solver run further")
    status, reason = _verdict(steps, ending)
    if (status, reason) == ("failed", ""):
        reason = _fatal_message(path)
    motion = [{"time": time, "body": name, **state} for (time, name), state in states.items()]
    return SolverLog(status, reason, _table(steps), _table(motion, "body"))


def _match(patterns: tuple[re.Pattern[str], ...], line: str) -> dict[str, float]:
    for pattern in patterns:
        if match := pattern.match(line):
            return {name: float(text) for name, text in match.groupdict().items() if text}
    return {}


def _add_solution(step: dict[str, float], field: str, initial: str, final: str, iterations: str) -> None:
    step.setdefault(field, float(initial))
    step[f"{field}_final"] = float(final)
    step[f"{field}_iters"] = step.get(f"{field}_iters", 0) + float(iterations)


def _state(title: str, numbers: str) -> dict[str, float]:
    quantity, values = QUANTITIES[title.lower()], np.array(numbers.split(), dtype=float)
    if len(values) == 9:
        labels = [f"orientation_{row}{column}" for row in "xyz" for column in "xyz"]
    elif len(values) == 3 and quantity != "angle":
        labels = [f"{quantity}_{axis}" for axis in "xyz"]
    else:
        return {}
    return dict(zip(labels, np.degrees(values) if quantity == "angular_velocity" else values, strict=True))


def _ending(line: str, so_far: tuple[Ending, str] | None) -> tuple[Ending, str] | None:
    if "sigFpe::sigHandler" in line or re.search(r"Floating point exception(?! trapping)", line):
        return "diverged", "floating point exception"
    if so_far and so_far[0] in ("diverged", "failed"):
        return so_far
    if "FOAM FATAL" in line:
        return "failed", ""
    if "sigSegv::sigHandler" in line or "Segmentation fault" in line:
        return "failed", "segmentation fault"
    if re.search(r"solution converged in \S+ iterations", line):
        return "converged", line
    return so_far or (("ended", "") if line == "End" else None)


def _fatal_message(path: Path) -> str:
    """The last run's, without its place in OpenFOAM's source. Of several processors', the fullest."""
    said: dict[str, list[str]] = {}
    talking, rank = set[str](), ""
    with warnings.catch_warnings(action="ignore"):
        for line in whole_lines(path):
            if line.startswith("Exec "):
                said, talking, rank = {}, set(), ""
            for index, part in enumerate(re.split(r"\[(\d+)\](?: |$)", line[:2000])):
                if index % 2:
                    rank = part
                    continue
                if found := _FATAL.search(part):
                    said[rank], part = [], part[found.end() :]
                    talking.add(rank)
                if _AFTER_MESSAGE.match(part):
                    talking.discard(rank)
                if rank in talking and len(said[rank]) < _LONGEST_MESSAGE:
                    said[rank] += part.split()
    return max((" ".join(words) for words in said.values()), key=len, default="") or "a fatal error"


def _verdict(steps: list[dict[str, float]], ending: tuple[Ending, str] | None) -> tuple[Ending, str]:
    # The last step may have stopped before it printed the number that gives it away.
    for step in steps[-2:]:
        for name, value in step.items():
            if not np.isfinite(value) or (name in _WATCHED and abs(value) > _BLOWN_UP):
                return "diverged", f"{name} is {value:.2g} at time {step['time']:g}"
    return ending or ("unfinished", "the log stops without 'End'")


def _table(rows: list, key: str | None = None) -> pd.DataFrame:
    if not rows:
        return pd.DataFrame(index=pd.Index([], name="time", dtype=float))
    return merge_restarts([pd.DataFrame(rows).set_index("time")], key)
