"""A real Dask scheduler on 127.0.0.1, with workers in processes of their own."""

import logging
import os
import socket
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from hawkes_core.analysis.experiments import run_experiment
from hawkes_core.errors import HawkesError
from hawkes_core.estimators import FitSettings
from hawkes_core.runtime import stopping
from hawkes_core.runtime.dask_cluster import DaskCluster
from hawkes_core.simulation import simulate
from tests.runtime import cluster_jobs

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")

_WORKER = """
import asyncio, sys, distributed
async def main():
    async with distributed.Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard=False,
                                  dashboard_address="127.0.0.1:0", local_directory=sys.argv[2]) as worker:
        await worker.finished()
asyncio.run(main())
"""


def scheduler():
    return distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", protocol="tcp://", processes=False, dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )  # fmt: skip


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The executor, and its two workers' processes by id."""
    with scheduler() as local:
        command = [sys.executable, "-c", _WORKER, local.scheduler_address, str(tmp_path_factory.mktemp("dask"))]
        root = Path(__file__).resolve().parents[2]
        workers = [subprocess.Popen(command, cwd=root, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}) for _ in "ab"]
        try:
            until(lambda: len(local.scheduler.workers) == 2)
            with DaskCluster(local.scheduler_address, timeout=60) as executor:
                yield executor, {worker.pid: worker for worker in workers}
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_results_come_in_order_and_a_jobs_error_comes_as_itself(cluster):
    executor, seen = cluster[0], {}
    assert executor.map(abs, [-3, 1, -2], seen.__setitem__) == [3, 1, 2] and seen == {0: 3, 1: 1, 2: 2}
    with pytest.raises(FileNotFoundError):
        executor.map(os.stat, ["no such file"])


def test_a_stop_reaches_a_running_job(cluster, tmp_path):
    with pytest.raises(stopping.Stopped), stopping.stoppable((tmp_path / "began").exists):
        cluster[0].map(cluster_jobs.wait_for_stop, [tmp_path])
    until((tmp_path / "stopped").exists)


def test_a_cluster_gives_the_threads_results_even_when_a_worker_is_killed_in_a_job(cluster, tmp_path):
    executor, workers = cluster
    events, marker = simulate("one-way", duration=50).catalogue, tmp_path / "worker"

    class Killing:
        """The last job stalls the first time that it runs, and its worker is then killed."""

        def map(self, function, items, on_result):
            def kill():
                if marker.exists() and marker.read_text():
                    workers[int(marker.read_text())].kill()
                return False

            with stopping.stoppable(kill):
                return executor.map(partial(cluster_jobs.stall_once, function, items[3], marker), items, on_result)

    def figures(executor):
        result = run_experiment("compare", events, FitSettings(steps=4), repeats=2, executor=executor)
        return result.run_table().drop(columns="seconds").to_dict(), result.claims, result.finding, result.finished

    threads = figures(None)
    assert figures(Killing()) == threads
    assert sum(worker.poll() is not None for worker in workers.values()) == 1


def test_a_cluster_without_workers_and_a_lost_scheduler_are_explained(monkeypatch, caplog):
    monkeypatch.setattr(logging.getLogger("distributed.client"), "handlers", [caplog.handler])
    with scheduler() as local, DaskCluster(local.scheduler_address, timeout=5, patience=0.2) as executor:
        with pytest.raises(HawkesError, match="no worker"):
            executor.map(abs, [1])
        with pytest.raises(HawkesError, match="was lost"), stopping.stoppable(local.close):
            executor.map(abs, [1])
    assert [record for record in caplog.records if record.name == "distributed.client" and record.exc_info] == []


def test_an_unreachable_scheduler_and_a_missing_extra_are_explained(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        with pytest.raises(HawkesError, match="No Dask scheduler answered"):
            DaskCluster(f"tcp://127.0.0.1:{port}", timeout=0.3)
        for address in ("", "tcp://127.0.0.1:port", f"http://127.0.0.1:{port}"):
            with pytest.raises(HawkesError, match="tcp://HOST:PORT"):
                DaskCluster(address, timeout=0.3)
        monkeypatch.setitem(sys.modules, "distributed", None)
        with pytest.raises(HawkesError, match="dask extra"):
            DaskCluster(f"tcp://127.0.0.1:{port}")
