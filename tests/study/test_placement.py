"""The [cluster] table and batch queues. benchmarks/slurm.sh runs a real queue."""

import os
import shlex
import subprocess
import sys
from contextlib import closing
from dataclasses import fields, replace

import pytest

from finwake.description.cluster import overridden
from finwake.description.tables.search import ClusterTable
from finwake.errors import InputError
from finwake.study import batch
from finwake.study.executor import open_executor
from finwake.study.placement import Placement
from finwake.study.problem import Job


def read(folder, table, **flags):
    (folder / "design.toml").write_text(f"format = 2\n[cluster]\n{table}\n")
    unset = {"local": False, "scheduler": None, "queue_system": None}
    return overridden(folder / "design.toml", **unset | flags)


def test_flags_override_the_table(tmp_path):
    table = 'queue_system = "slurm"\nqueue = "long"\nranks = 4\nsetup = ["module load openmpi"]'
    expected = Placement(queue_system="slurm", queue="long", ranks=4, setup=("module load openmpi",))
    assert read(tmp_path, table) == read(tmp_path, table, queue_system="slurm") == expected
    assert read(tmp_path, table, ranks=2, queue=None) == replace(expected, ranks=2)
    assert read(tmp_path, table, local=True) == Placement(ranks=4)
    assert read(tmp_path, table, scheduler="tcp://head:8786") == Placement("tcp://head:8786", ranks=4)
    assert list(ClusterTable.model_fields) == [field.name for field in fields(Placement)]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('queue_system = "lsf"', "line 3: cluster.queue_system: .*slurm, pbs, sge"),
        ("ranks = 0", "line 3: cluster.ranks"),
        ('scheduler = "head"', "tcp://head:8786"),
        ('queue = "long"', "name the queue system too"),
        ('queue_system = "pbs"\nscheduler = "head:8786"', "not both"),
        ('queue_system = "pbs"\nqueue = "long\\nexit"', "line 4: cluster.queue"),
        ('queue_system = "pbs"\nwalltime = "2 h"', "12:00:00"),
        ('queue_system = "pbs"\nmemory = "4"', "4 GB"),
        ('queue_system = "pbs"\ndirectives = ["-V\\nexit"]', "single lines"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, table)


@pytest.mark.parametrize(
    ("system", "prefix", "header"),
    [
        ("slurm", "#SBATCH", "-p long;-A ships;-n 1;--cpus-per-task=4;--mem=8G;-t 02:00:00"),
        ("pbs", "#PBS", "-q long;-A ships;-l select=1:ncpus=4:mpiprocs=4:mem=8192mb;-l walltime=02:00:00;-V"),
        ("sge", "#$", "-q long;-P ships;-pe smp 4;-l mem_free=2048M;-l h_rt=02:00:00;-S /bin/bash;-cwd;-V"),
    ],
)
def test_job_scripts_ask_for_a_cases_cores_and_run_one_case_at_a_time(tmp_path, system, prefix, header):
    options = {"queue": "long", "account": "ships", "walltime": "02:00:00", "memory": "8 GiB"}
    placement = Placement(None, system, 4, directives=("-x",), setup=("module load mpi",), **options)
    folder = tmp_path / "a ship's $folder"
    script = batch.job_script(placement, "tls://127.0.0.1:1", "finwake-1", folder)
    *head, setup, worker = script.strip().split("\n")
    assert {f"{prefix} {line}" for line in (*header.split(";"), "-x")} <= set(head)
    assert head[-1] == "export FINWAKE_JOB_ENDS=$(($(date +%s) + 7200))"
    words = shlex.split(worker)
    assert setup == "module load mpi" and words[0] == sys.executable
    assert words[words.index("--nthreads") + 1] == "1"
    assert words[words.index("--tls-key") + 1] == str(folder / "key.pem")
    subprocess.run(["bash", "-n"], input=script, text=True, check=True)


@pytest.mark.parametrize(
    ("sbatch", "message"),
    [
        ("echo invalid partition >&2; exit 1", "refused a job (invalid partition)"),
        ("echo 41", "end before their workers reach"),
    ],
)
def test_a_queue_that_starts_no_worker_stops_the_study(tmp_path, monkeypatch, sbatch, message):
    for name, body in {"sbatch": sbatch, "squeue": "", "scancel": ""}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr(batch, "_ASK_SECONDS", 0)
    with closing(open_executor(None, Placement(queue_system="slurm", interface="lo"), 2)) as executor:
        for number in (1, 2):
            executor.submit(number, Job({}, tmp_path / str(number), tmp_path))
        assert message in executor.collect(60)[0].fatal
        assert (tmp_path / "queue/key.pem").stat().st_mode & 0o077 == 0
    assert not list(tmp_path.rglob("*.pem"))


def test_a_busy_queue_keeps_its_jobs_and_is_asked_on_their_own_cluster(tmp_path, monkeypatch):
    record = f'echo "$(basename "$0") $*" >> {tmp_path}/calls'
    fails = f"{record}; echo Socket timed out >&2; exit 1"
    for name, body in {"sbatch": "echo '41;north'", "squeue": fails, "scancel": record}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setattr(batch, "_ASK_SECONDS", 0)
    with closing(batch.BatchQueue(Placement(queue_system="slurm", interface="lo"), 1)) as queue:
        assert [queue.tend(1, tmp_path) for _ in range(5)] == [None] * 5
    asked = ["squeue --noheader --jobs 41 --clusters north"] * 4
    assert (tmp_path / "calls").read_text().splitlines() == [*asked, "scancel --clusters north 41"]


@pytest.mark.parametrize(
    ("placement", "message"), [(Placement(ranks=2), "openmpi-bin"), (Placement(queue_system="pbs"), "qsub")]
)
def test_a_missing_program_is_named_before_any_work(tmp_path, monkeypatch, placement, message):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=message):
        open_executor(None, placement)
