"""Dask workers in the jobs of a Slurm, PBS or SGE queue.

dask-jobqueue writes the job scripts. They are submitted and watched here, because its clusters neither report
a job that is refused or dies while starting, nor replace one that reaches its walltime.
"""

import logging
import math
import os
import re
import shlex
import subprocess
import sys
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from finwake.errors import FinwakeError, InputError
from finwake.study.placement import JOB_ENDS, QUEUE_COMMANDS, Placement

_ASK_SECONDS = 20.0
_NO_SUCH_JOB = re.compile("invalid job id|unknown job|has finished|do(es)? not exist", re.IGNORECASE)
_CERTIFICATE, _KEY = "certificate.pem", "key.pem"


def job_script(placement: Placement, scheduler: str, name: str, folder: Path) -> str:
    """The script of one job: one Dask worker that makes one run at a time, on the cores of its ranks."""
    from dask_jobqueue.pbs import PBSJob
    from dask_jobqueue.sge import SGEJob
    from dask_jobqueue.slurm import SLURMJob

    certificate, key = (shlex.quote(str(folder / file)) for file in (_CERTIFICATE, _KEY))
    seconds = sum(int(part) * 60**power for power, part in enumerate(placement.walltime.split(":")[::-1]))
    job = {"slurm": SLURMJob, "pbs": PBSJob, "sge": SGEJob}[str(placement.queue_system)](
        scheduler,
        name=name,
        job_name="finwake",
        cores=1,
        processes=1,
        nanny=False,
        memory=placement.memory,
        queue=placement.queue,
        walltime=placement.walltime,
        python=shlex.quote(sys.executable),
        job_script_prologue=[f"export {JOB_ENDS}=$(($(date +%s) + {seconds}))", *placement.setup],
        worker_extra_args=[
            *("--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--protocol", "tls"),
            *("--tls-ca-file", certificate, "--tls-cert", certificate, "--tls-key", key),
        ],
        **_request(placement),
    )
    return str(job.job_script())


def _request(placement: Placement) -> dict[str, Any]:
    """How each system is asked for a case's cores on one node."""
    from dask.utils import parse_bytes

    ranks, directives = placement.ranks, list(placement.directives)
    megabytes = math.ceil(parse_bytes(placement.memory) / 2**20)
    if placement.queue_system == "slurm":
        request: dict[str, Any] = {"account": placement.account, "job_cpu": ranks}
    elif placement.queue_system == "pbs":
        resources = placement.resources or f"select=1:ncpus={ranks}:mpiprocs={ranks}:mem={megabytes}mb"
        request = {"account": placement.account, "resource_spec": resources}
    else:
        resources = placement.resources or f"mem_free={math.ceil(megabytes / ranks)}M"  # for each slot
        request = {"project": placement.account, "resource_spec": resources}
        cores = [f"-pe {placement.parallel_environment} {ranks}"] if ranks > 1 else []
        directives = ["-S /bin/bash", *cores, *directives]  # SGE ignores the script's first line
    # Only Slurm passes the environment on unasked. Without it, a worker may find another OpenFOAM.
    directives = ["-V"] * (placement.queue_system != "slurm") + directives
    return request | {"job_extra_directives": directives}


@dataclass
class _Job:
    identifier: str
    where: tuple[str, ...] = ()
    seen: bool = False
    misses: int = 0


class BatchQueue:
    """A scheduler in this process, and up to ``most`` jobs whose workers serve it.

    Whoever can reach a Dask scheduler can run code as its owner, so it admits only holders of a fresh key.
    """

    def __init__(self, placement: Placement, most: int) -> None:
        from distributed import LocalCluster, Security
        from distributed.utils import get_ip, get_ip_interface

        try:
            host = get_ip_interface(placement.interface) if placement.interface else get_ip()
        except ValueError as error:
            raise InputError(f"the cluster's interface: {error}") from None
        self._placement, self._most, self._security = placement, most, Security.temporary()
        self._submit_command, self._ask_command, self._cancel_command = QUEUE_COMMANDS[
            str(placement.queue_system)
        ]
        self._jobs: dict[str, _Job] = {}
        self._folder: Path | None = None
        self._submitted, self._stillborn, self._next_ask, self._next_submit = 0, 0, 0.0, 0.0
        self.cluster = LocalCluster(
            n_workers=0,
            host=host,
            security=self._security,
            silence_logs=logging.CRITICAL,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )

    def tend(self, runs: int, shared: Path) -> str | None:
        """Keep a job in the queue for each of the ``runs``. Returns why that cannot be done, if so."""
        self._forget_ended()
        if self._stillborn >= 2 and not any(job.seen for job in self._jobs.values()):
            return (
                f"The queue's jobs end before their workers reach {self.cluster.scheduler_address}. See "
                f"their logs in {self._folder}. The nodes must see that folder and {sys.executable}; if "
                "they cannot reach that address, set the cluster's interface."
            )
        try:
            while len(self._jobs) < min(runs, self._most) and time.monotonic() >= self._next_submit:
                self._submit(shared / "queue")
        except FinwakeError as error:
            if not self._jobs:
                return f"The queue refused a job ({error})."
            warnings.warn(f"the queue refused a further job: {error}", stacklevel=2)
            self._next_submit = time.monotonic() + 3 * _ASK_SECONDS
        return None

    def _forget_ended(self) -> None:
        connected, now = set(self.cluster.scheduler.aliases), time.monotonic()
        if ask := now >= self._next_ask:
            self._next_ask = now + _ASK_SECONDS
        for name, job in list(self._jobs.items()):
            if name in connected:
                job.seen, self._stillborn = True, 0
                continue
            if ask and not job.seen and (queued := self._is_queued(job)) is not None:
                job.misses = 0 if queued else job.misses + 1
            if job.seen or job.misses >= 2:  # one miss may be a busy server
                self._stillborn += not job.seen
                self._cancel([self._jobs.pop(name)])

    def _is_queued(self, job: _Job) -> bool | None:
        """None if the queue does not answer."""
        try:
            answer = _call([*self._ask_command, job.identifier, *job.where])
        except FinwakeError as error:
            return False if _NO_SUCH_JOB.search(str(error)) else None
        return any(line.strip() and not line.startswith("CLUSTER:") for line in answer.splitlines())

    def _submit(self, folder: Path) -> None:
        if self._folder is None:
            folder.mkdir(parents=True, exist_ok=True)
            self._folder = folder
            _write_private(folder / _CERTIFICATE, self._security.tls_worker_cert)
            _write_private(folder / _KEY, self._security.tls_worker_key)
        self._submitted += 1
        name, script = f"finwake-{self._submitted}", self._folder / "job.sh"
        script.write_text(job_script(self._placement, self.cluster.scheduler_address, name, self._folder))
        # Each system writes a job's log where it was submitted, so no path has to go into the header.
        answer = _call([*self._submit_command, script.name], self._folder)
        if not (found := re.search(r"(?m)^(\d+[\w.-]*)(?:;(\w[\w.-]*))?", answer)):
            raise FinwakeError(f"{self._submit_command[0]} gave no job number, but {answer!r}")
        self._jobs[name] = _Job(found[1], ("--clusters", found[2]) if found[2] else ())

    def _cancel(self, jobs: Sequence[_Job]) -> None:
        for where in {job.where for job in jobs}:
            with suppress(FinwakeError):  # they may have ended already
                _call(
                    [*self._cancel_command, *where, *(job.identifier for job in jobs if job.where == where)]
                )

    def close(self) -> None:
        """Cancel the jobs and stop the scheduler."""
        if self._jobs:
            self._cancel(list(self._jobs.values()))
            self._jobs.clear()
        self.cluster.close()
        for name in (_CERTIFICATE, _KEY) if self._folder else ():
            Path(str(self._folder), name).unlink(missing_ok=True)


def _write_private(path: Path, text: str) -> None:
    path.unlink(missing_ok=True)
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
        file.write(text)


def _call(command: list[str], folder: Path | None = None) -> str:
    try:
        done = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise FinwakeError(str(error)) from None
    if done.returncode:
        raise FinwakeError(
            " ".join(done.stderr.split()) or f"{command[0]} exited with status {done.returncode}"
        )
    return done.stdout.strip()
