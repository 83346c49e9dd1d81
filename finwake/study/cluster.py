"""Runs on a Dask cluster.

Each run has a ticket, a hidden file beside its folder. A worker that cannot see the ticket does not share the
study's file system. Each start adds a byte to it, which bounds the attempts however a worker was lost.
"""

import os
import pickle
import shutil
import threading
import time
import uuid
import warnings
from collections import Counter
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from socket import gethostname
from typing import Any, NoReturn

import cloudpickle
from distributed import Client, KilledWorker, Reschedule, Status, get_worker

from finwake.errors import FinwakeError, InputError
from finwake.study.outcome import Outcome, recovered, salvage, stopping
from finwake.study.placement import JOB_ENDS, Placement
from finwake.study.problem import Evaluation, Evaluator, Job
from finwake.study.processes import ATTEMPTS, WorkerProcess, counted, import_path

_CONNECT_SECONDS = 15.0
_VISIBLE_SECONDS = 60.0  # NFS may hide a new file for this long
_POLL_SECONDS, _FETCH_SECONDS = 0.2, 5.0
_LAST_SECONDS = 15.0  # of a job, in which its worker leaves before the queue kills it
_UNREACHABLE = (
    "A run has ended with no result in its folder, and the scheduler cannot fetch the cause from its worker. "
    "Open the workers' ports to the scheduler, or set the cluster's interface."
)
_SCHEDULER_LOST = "The Dask scheduler has gone, or has cancelled a run."


@dataclass(frozen=True)
class _Order:
    """All that a Dask worker needs to make one run."""

    number: int
    problem: bytes
    job: Job
    ticket: Path
    version: str
    path: list[str]
    working_folder: Path
    patience: float
    expected_seconds: float = 0.0


class DaskExecutor:
    """The workers of a running scheduler, or of batch jobs that are submitted as they are needed."""

    def __init__(self, problem: Evaluator, placement: Placement, jobs: int) -> None:
        self._problem, self._version = cloudpickle.dumps(problem), version("finwake")
        self._pending: dict[Any, _Order] = {}
        self._resent: dict[Path, int] = {}
        self._longest, self._unfetched = 0.0, Counter[Path]()
        self._wake, self._queue = threading.Event(), None
        with ExitStack() as stack:
            if placement.queue_system:
                from finwake.study.batch import BatchQueue

                self._queue = stack.enter_context(closing(BatchQueue(placement, jobs)))
                self._client = Client(self._queue.cluster, set_as_default=False)
            else:
                self._client = _connect(str(placement.scheduler))
            stack.callback(self._client.close)
            self._opened = stack.pop_all()

    def submit(self, number: int, job: Job) -> None:
        job = replace(job, folder=job.folder.absolute(), shared=job.shared.absolute())
        job.folder.parent.mkdir(parents=True, exist_ok=True)
        for stale in job.folder.parent.glob(f".{job.folder.name}.*.ticket"):
            stale.unlink(missing_ok=True)
        ticket = job.folder.with_name(f".{job.folder.name}.{uuid.uuid4().hex}.ticket")
        ticket.touch()
        place = import_path(), Path.cwd(), _VISIBLE_SECONDS
        self._send(_Order(number, self._problem, job, ticket, self._version, *place, self._longest))

    def _send(self, order: _Order) -> None:
        if self._client.status != "running":
            raise FinwakeError(_SCHEDULER_LOST)
        # As bytes, or Dask would search the order for tasks.
        future = self._client.submit(_make_run, pickle.dumps(order), key=f"finwake-{uuid.uuid4().hex}")
        self._pending[future] = order
        future.add_done_callback(lambda _: self._wake.set())

    def collect(self, timeout: float) -> list[Outcome]:
        deadline = time.monotonic() + timeout
        while True:
            self._wake.clear()
            found = [self._receive(future) for future in list(self._pending) if future.done()]
            if outcomes := [outcome for outcome in found if outcome]:
                return outcomes
            if self._pending and (reason := self._obstacle()):
                return [stopping(order.number, reason) for order in self._pending.values()]
            if (left := deadline - time.monotonic()) <= 0:
                return []
            self._wake.wait(min(left, 1.0))

    def _obstacle(self) -> str | None:
        if self._client.status != "running":
            return _SCHEDULER_LOST
        if self._queue:
            return self._queue.tend(len(self._pending), next(iter(self._pending.values())).job.shared)
        return None

    def _receive(self, future: Any) -> Outcome | None:
        """The outcome, or None if the run is to be made again."""
        order = self._pending[future]
        try:
            outcome = future.result(timeout=_FETCH_SECONDS)
        except (
            TimeoutError
        ):  # the worker was lost with the result, or cannot be reached, as behind a firewall
            self._unfetched[order.ticket] += 1
            if saved := recovered(order.job.folder):
                outcome = counted(saved, max(_starts(order), 1))
            elif self._unfetched[order.ticket] * _FETCH_SECONDS < _VISIBLE_SECONDS:
                return None
            else:
                outcome = stopping(order.number, _UNREACHABLE)
            future.cancel()
        except KilledWorker:
            # The scheduler gives up by a count of its own, which includes deaths during other tasks.
            self._resent[order.ticket] = self._resent.get(order.ticket, 0) + 1
            if self._resent[order.ticket] < ATTEMPTS and _starts(order) < ATTEMPTS:
                self._send(self._pending.pop(future))
                return None
            outcome = counted(recovered(order.job.folder) or _lost(order), max(_starts(order), 1))
        except CancelledError:
            outcome = stopping(order.number, _SCHEDULER_LOST)
        except Exception as error:
            remedy = "The scheduler and the workers need the same Python and finwake as this machine."
            outcome = stopping(order.number, f"The cluster could not make a run ({error!r}). {remedy}")
        self._longest = max(self._longest, outcome.wall_seconds)
        self._pending.pop(future).ticket.unlink(missing_ok=True)
        return outcome

    def close(self) -> None:
        with self._opened:
            pending, self._pending = self._pending, {}
            for order in pending.values():
                order.ticket.unlink(missing_ok=True)
            if pending and self._client.status == "running":
                with suppress(OSError):
                    self._client.cancel(list(pending))
            for order in pending.values():
                recovered(order.job.folder)  # waits for the worker to leave it


def _connect(address: str) -> Client:
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, TypeError, RuntimeError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}). Start one, or correct the address"
        ) from None
    if not client.nthreads():
        warnings.warn(f"the scheduler at {address} has no workers yet; the runs wait for one", stacklevel=2)
    return client


def _starts(order: _Order) -> int:
    try:
        return len(order.ticket.read_bytes())
    except FileNotFoundError:
        return 0


def _lost(order: _Order) -> Outcome:
    cause = "its worker was lost; on a queue, check the walltime and the memory"
    return Outcome(order.number, Evaluation(None, cause=cause), 0.0, lost=True)


def _make_run(pickled: bytes) -> Outcome:
    """The Dask task. The run has a process of its own, which stops with its solver if the worker dies."""
    order: _Order = pickle.loads(pickled)
    if reason := _unfit(order):
        return stopping(order.number, reason)
    # A job's first run has all the time that there is, so only a later one can have been begun too late.
    worker = get_worker()
    is_late, worker.finwake_has_run = hasattr(worker, "finwake_has_run"), True  # type: ignore[attr-defined]
    if is_late and _seconds_left() < 1.2 * order.expected_seconds + _LAST_SECONDS:
        _retire()
    outcome = _lost(order)
    while True:
        starts = _starts(order)
        if 0 < starts < ATTEMPTS and (saved := salvage(order.job.folder)):
            return counted(saved, starts)
        if starts >= ATTEMPTS:
            return counted(recovered(order.job.folder) or outcome, starts)
        _require_wanted(order)
        try:
            with order.ticket.open("ab") as ticket:
                ticket.write(b".")
        except OSError as error:
            reason = f"{order.job.folder.parent} cannot be written on {gethostname()}: {error.strerror}."
            return stopping(order.number, f"{reason} Check the disk's space and permissions.")
        if not (outcome := _supervise(order, is_late)).lost:
            return counted(outcome, starts + 1)
        time.sleep(1.0)  # if a queue is ending the whole job, the next attempt belongs on another worker
        _require_wanted(order)


def _unfit(order: _Order) -> str | None:
    """Why this worker cannot make the run, if it cannot."""
    if (found := version("finwake")) != order.version:
        return f"The worker on {gethostname()} has finwake {found}, not {order.version}. Install the same."
    deadline = time.monotonic() + order.patience
    while not order.ticket.exists():
        if _withdrawn():
            raise Reschedule
        if time.monotonic() > deadline:
            return (
                f"The worker on {gethostname()} does not see {order.job.folder.parent}. Put the study on a "
                "file system that every worker mounts at the same path (-o)."
            )
        time.sleep(_POLL_SECONDS)
    return None


def _supervise(order: _Order, is_late: bool) -> Outcome:
    process = WorkerProcess(order.path, order.working_folder if order.working_folder.is_dir() else None)
    try:
        process.start(order.number, order.problem, order.job)
        while not process.pipe.poll(_POLL_SECONDS):
            _require_wanted(order)
            if is_late and _seconds_left() < _LAST_SECONDS:
                break
        else:
            return process.outcome()
    finally:
        process.reap()
    # The design is not charged with this start.
    shutil.rmtree(order.job.folder, ignore_errors=True)
    with suppress(OSError):
        os.truncate(order.ticket, _starts(order) - 1)
    _retire()


def _seconds_left() -> float:
    """Of this worker's batch job."""
    return float(os.environ.get(JOB_ENDS, "inf")) - time.time()


def _retire() -> NoReturn:
    """Close this worker, which ends its job, and leave the run to another."""
    worker = get_worker()
    worker.loop.add_callback(worker.close, executor_wait=False, reason="finwake-walltime")
    while not _withdrawn():
        time.sleep(_POLL_SECONDS)
    raise Reschedule


def _require_wanted(order: _Order) -> None:
    if _withdrawn() or not order.ticket.exists():
        raise Reschedule  # which the scheduler forgets, unless it is only this worker that is leaving


def _withdrawn() -> bool:
    """Whether the task was cancelled, as when the search is killed, or its worker is closing."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled" or worker.status not in (Status.running, Status.paused)
