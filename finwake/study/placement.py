"""Where a study's runs are made: on this machine, on a Dask cluster or in a batch queue."""

import re
import shutil
from dataclasses import dataclass, fields
from importlib.util import find_spec

from finwake.cases.parallel import require_mpi
from finwake.errors import InputError, KeyFault

# To submit a job, to ask after it, and to cancel it.
QUEUE_COMMANDS = {
    "slurm": (["sbatch", "--parsable"], ["squeue", "--noheader", "--jobs"], ["scancel"]),
    "pbs": (["qsub"], ["qstat"], ["qdel"]),
    "sge": (["qsub", "-terse"], ["qstat", "-j"], ["qdel"]),
}
#: The variable in which a job's script leaves the end of its walltime, in seconds since 1970.
JOB_ENDS = "FINWAKE_JOB_ENDS"
_NAME = r"\w[\w.@,+/-]*", "a name without spaces"
_FORMS = {
    "scheduler": (r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\]):\d{1,5}", "an address like tcp://head:8786"),
    "queue_system": ("|".join(QUEUE_COMMANDS), f"one of {', '.join(QUEUE_COMMANDS)}"),
    "queue": _NAME,
    "account": _NAME,
    "walltime": (r"(?!0+:00:00)\d+:[0-5]\d:[0-5]\d", 'hours, minutes and seconds, like "12:00:00"'),
    "memory": (r"(?=.*[1-9])\d+(\.\d+)? ?[MGT]i?B", 'a size like "4 GB"'),
    "interface": _NAME,
    "resources": (r"\S+", "a resource list without spaces"),
    "parallel_environment": _NAME,
}


@dataclass(frozen=True)
class Placement:
    """Where a study's runs are made. By default, in processes on this machine.

    Attributes
    ----------
    scheduler
        The address of a running Dask scheduler.
    queue_system
        ``"slurm"``, ``"pbs"`` or ``"sge"``: one batch job is submitted for each case that runs at once.
    ranks
        MPI ranks for each case, all on one machine.
    queue, account, walltime, memory
        What each batch job asks for.
    interface
        The network interface by which the nodes reach this machine, such as ``"ib0"``.
    resources
        PBS and SGE: the list for ``-l``, in place of the one made from ``ranks`` and ``memory``.
    parallel_environment
        SGE: the one in which to ask for several cores of a node.
    directives, setup
        More lines for the job script's header, without their prefix, and shell lines to run first.
    """

    scheduler: str | None = None
    queue_system: str | None = None
    ranks: int = 1
    queue: str | None = None
    account: str | None = None
    walltime: str = "12:00:00"
    memory: str = "4 GB"
    interface: str | None = None
    resources: str | None = None
    parallel_environment: str = "smp"
    directives: tuple[str, ...] = ()
    setup: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if isinstance(self.ranks, bool) or not isinstance(self.ranks, int) or self.ranks < 1:
            raise KeyFault("ranks", f"ranks must be a whole number, 1 or more, not {self.ranks!r}")
        for name, (pattern, form) in _FORMS.items():
            if (value := getattr(self, name)) is not None and not re.fullmatch(pattern, str(value)):
                raise KeyFault(name, f"the {name.replace('_', ' ')} must be {form}, not {value!r}")
        for name in ("directives", "setup"):
            if isinstance(lines := getattr(self, name), str) or not all(map(str.isprintable, lines)):
                raise KeyFault(name, f"{name} must be a list of single lines")
        if self.scheduler and self.queue_system:
            raise KeyFault("scheduler", "give a scheduler or a queue system, not both")
        for option in () if self.queue_system else fields(self):
            if option.name not in ("scheduler", "ranks") and getattr(self, option.name) != option.default:
                raise KeyFault(option.name, f"{option.name} is for a batch queue; name the queue system too")
        if self.resources and self.queue_system == "slurm":
            raise KeyFault("resources", "resources is for PBS and SGE; for Slurm, use directives")

    @property
    def local(self) -> bool:
        """Whether the runs are made on this machine."""
        return not (self.scheduler or self.queue_system)

    def check(self) -> None:
        """Raise an InputError if this machine lacks a program or package that is needed."""
        if self.local:
            require_mpi(self.ranks)
            return
        needed = ["distributed", "dask_jobqueue", "cryptography"] if self.queue_system else ["distributed"]
        if missing := [name.replace("_", "-") for name in needed if find_spec(name) is None]:
            raise InputError(
                f"a cluster needs {' and '.join(missing)}, which finwake's extra `cluster` brings: "
                "in finwake's folder, run pip install '.[cluster]'"
            )
        for program, *_ in QUEUE_COMMANDS.get(self.queue_system or "", ()):
            if not shutil.which(program):
                raise InputError(
                    f"the queue system {self.queue_system} needs {program}, which is not on the PATH. "
                    "Start the study on a machine that can submit jobs, or use --local"
                )
