"""The executors, with real processes and a real Dask cluster on loopback."""

import errno
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import cloudpickle
import pytest

from finwake.errors import InputError
from finwake.study.executor import open_executor
from finwake.study.outcome import recovered
from finwake.study.placement import Placement
from finwake.study.problem import Evaluation, Job
from finwake.study.processes import ATTEMPTS

cloudpickle.register_pickle_by_value(sys.modules[__name__])


class Scripted:
    """Does what the run's folder is named after. Each start leaves a line in the shared folder."""

    def evaluate(self, job):
        job.folder.mkdir()  # fails unless an earlier attempt was cleared away
        name, starts = job.folder.name, job.shared / f"{job.folder.name}.starts"
        first = not starts.exists()
        with starts.open("a") as file:
            print(os.getpid(), file=file)
        if name == "busy":
            subprocess.run([sys.executable, "-c", "import time\nwhile time.process_time() < 0.2: pass"])
        if name == "full":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        if name == "diverges":
            return Evaluation(None, cause="diverged")
        if name == "always-dies":
            os.kill(os.getpid(), signal.SIGKILL)
        if name == "solver-killed" and first:
            raise InterruptedError("the solver was killed")
        if name in ("slow", "dies", "host-dies") and first:
            solver = subprocess.Popen(["sleep", "60"], process_group=0)  # as mpirun starts its ranks
            (job.shared / "solver.part").write_text(str(solver.pid))
            (job.shared / "solver.part").rename(job.shared / "solver")
            if name != "slow":
                os.kill(os.getpid() if name == "dies" else os.getppid(), signal.SIGKILL)
            solver.wait()
        return Evaluation(1.5, {"ranks": job.ranks})


@pytest.fixture(scope="module")
def scheduler():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        yield Placement(cluster.scheduler_address)


@pytest.fixture(params=["local", "dask"])
def placement(request):
    return Placement() if request.param == "local" else request.getfixturevalue("scheduler")


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def solver_is_running(folder):
    try:
        status = Path("/proc", (folder / "solver").read_text(), "stat").read_text()
    except (FileNotFoundError, ProcessLookupError):
        assert (folder / "solver").exists()
        return False
    return status.rpartition(")")[2].split()[0] != "Z"


def run_one(placement, folder, name):
    with closing(open_executor(Scripted(), placement, 1)) as executor:
        executor.submit(7, Job({}, folder / name, folder))
        (outcome,) = executor.collect(90)
    assert outcome.number == 7
    return outcome


def starts(folder, name):
    return len((folder / f"{name}.starts").read_text().split())


def test_a_run_reports_its_solvers_cpu_time_and_can_be_recovered(placement, tmp_path):
    outcome = run_one(placement, tmp_path, "busy")
    assert outcome.evaluation == Evaluation(1.5, {"ranks": 1})
    assert outcome.cpu_seconds > 0.15 and (outcome.attempts, outcome.fatal) == (1, None)
    assert recovered(tmp_path / "busy") == outcome
    assert sorted(path.name for path in tmp_path.iterdir()) == ["busy", "busy.starts"]


def test_a_free_worker_goes_on_beside_a_slow_run_and_closing_stops_the_solver(placement, tmp_path):
    with closing(open_executor(Scripted(), placement, 2)) as executor:
        executor.submit(0, Job({}, tmp_path / "slow", tmp_path))
        wait_for((tmp_path / "solver").exists)
        for number in (1, 2, 3):
            executor.submit(number, Job({}, tmp_path / str(number), tmp_path))
            assert [outcome.number for outcome in executor.collect(50)] == [number]
        assert solver_is_running(tmp_path)
    wait_for(lambda: not solver_is_running(tmp_path))
    assert recovered(tmp_path / "slow") is None and starts(tmp_path, "slow") == 1


def test_a_lost_workers_run_is_made_again_and_its_solver_stopped(placement, tmp_path):
    outcome = run_one(placement, tmp_path, "dies")
    assert (outcome.evaluation.objective, outcome.attempts) == (1.5, 2)
    assert not solver_is_running(tmp_path)


def test_a_killed_dask_worker_loses_nothing(scheduler, tmp_path):
    outcome = run_one(scheduler, tmp_path, "host-dies")
    assert (outcome.evaluation.objective, outcome.attempts) == (1.5, 2)
    assert not solver_is_running(tmp_path)


def test_attempts_are_bounded(placement, tmp_path):
    outcome = run_one(placement, tmp_path, "always-dies")
    assert outcome.attempts == starts(tmp_path, "always-dies") == ATTEMPTS
    assert "killed" in outcome.evaluation.cause and outcome.fatal is None


def test_a_killed_solver_is_tried_again_but_a_failed_design_is_not(tmp_path):
    assert run_one(None, tmp_path, "solver-killed").evaluation.objective == 1.5
    assert run_one(None, tmp_path, "diverges").attempts == 1
    assert recovered(tmp_path / "diverges").evaluation.cause == "diverged"


def test_a_full_disk_is_fatal_and_no_result(tmp_path):
    assert "No space left on device. Free some space" in run_one(None, tmp_path, "full").fatal
    assert recovered(tmp_path / "full") is None


def test_half_an_outcome_is_not_recovered(tmp_path):
    run_one(None, tmp_path, "quick")
    (file,) = (tmp_path / "quick").iterdir()
    file.write_bytes(file.read_bytes()[:-1])
    assert recovered(tmp_path / "quick") is None


def test_a_killed_client_leaves_no_solver_on_the_cluster(scheduler, tmp_path):
    (tmp_path / "problem").write_bytes(cloudpickle.dumps(Scripted()))
    script = (
        "import pathlib, pickle, sys\n"
        "from finwake.study.executor import Job, Placement, open_executor\n"
        "here = pathlib.Path(sys.argv[1])\n"
        "executor = open_executor(pickle.loads((here / 'problem').read_bytes()), Placement(sys.argv[2]))\n"
        "executor.submit(1, Job({}, here / 'slow', here))\n"
        "executor.collect(60)\n"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path, scheduler.scheduler]) as client:
        try:
            wait_for((tmp_path / "solver").exists)
        finally:
            client.kill()
    assert recovered(tmp_path / "slow") is None
    wait_for(lambda: not solver_is_running(tmp_path))


def test_a_worker_that_cannot_see_the_study_stops_it(scheduler, tmp_path, monkeypatch):
    monkeypatch.setattr("finwake.study.cluster._VISIBLE_SECONDS", 0)
    monkeypatch.chdir(tmp_path)
    outcome = run_one(scheduler, Path("/proc/self/cwd"), "quick")  # another folder in each process
    assert "does not see" in outcome.fatal and "same path" in outcome.fatal


def test_an_absent_scheduler_or_package_is_one_clear_message(monkeypatch):
    monkeypatch.setattr("finwake.study.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf, pytest.raises(InputError, match="no Dask scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        open_executor(Scripted(), Placement(f"127.0.0.1:{deaf.getsockname()[1]}"))
    monkeypatch.setattr("finwake.study.placement.find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"needs distributed and dask-jobqueue.*\[cluster\]"):
        open_executor(Scripted(), Placement(queue_system="slurm"))


@pytest.fixture
def workers():
    """A scheduler with no workers, and a way to start one as a batch job would."""
    from distributed import LocalCluster

    started, quiet = [], {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, host="127.0.0.1", scheduler_kwargs=quiet) as cluster:

        def start(*options, **variables):
            command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
            command += ["--nthreads=1", "--no-nanny", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
            started.append(
                subprocess.Popen([*command, *(options or ["--host=127.0.0.1"])], env=os.environ | variables)
            )
            wait_for(lambda: cluster.scheduler.workers)
            return started[-1]

        yield Placement(cluster.scheduler_address), start
        for worker in started:
            worker.kill()
            worker.wait()


def test_a_worker_that_the_scheduler_cannot_reach_still_gives_its_result(workers, tmp_path, monkeypatch):
    monkeypatch.setattr("finwake.study.cluster._FETCH_SECONDS", 0.5)
    placement, start = workers
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        start(
            "--listen-address=tcp://127.0.0.1:0", f"--contact-address=tcp://127.0.0.1:{deaf.getsockname()[1]}"
        )
        assert run_one(placement, tmp_path, "quick").evaluation.objective == 1.5


def test_a_worker_near_its_walltime_retires_and_the_design_is_not_charged(workers, tmp_path):
    placement, start = workers
    first = start(FINWAKE_JOB_ENDS=str(time.time() + 10))
    with closing(open_executor(Scripted(), placement, 1)) as executor:
        executor.submit(1, Job({}, tmp_path / "first", tmp_path))
        assert executor.collect(60)[0].evaluation.objective == 1.5
        executor.submit(2, Job({}, tmp_path / "second", tmp_path))
        assert first.wait(60) == 0
        start()
        (outcome,) = executor.collect(60)
    assert (outcome.evaluation.objective, outcome.attempts, starts(tmp_path, "second")) == (1.5, 1, 1)
