import threading
import time

from hawkes_core.errors import HawkesError
from hawkes_core.runtime import pool as kernel_pool
from hawkes_core.ui.state.jobs import Job, JobPool
from hawkes_core.ui.state.store import EXPIRY_SECONDS, MAX_IDLE, Store
from tests.ui.events import workspace_of


class Blocker(Job):
    """Runs until it is stopped, which it notices as the library's sums do."""

    def __init__(self, **options):
        super().__init__("Blocker", self.work, **options)
        self.started = threading.Event()

    def work(self, job):
        self.started.set()
        while True:
            kernel_pool.checkpoint()
            time.sleep(0.005)


def submit(pool, owner, count, **options):
    jobs = [Blocker(**options) for _ in range(count)]
    for job in jobs:
        pool.submit(owner, job)
    return jobs


def stop(jobs):
    for job in reversed(jobs):
        job.stop()
    assert all(job.wait(10) and job.error is None for job in jobs)


def test_five_users_all_start_although_the_first_queued_many_jobs():
    pool = JobPool()
    first, *others = (submit(pool, user, 6) for user in range(5))
    assert all(job.started.wait(10) for job in first[:4] + [jobs[0] for jobs in others])
    (sixth,) = submit(pool, "sixth", 1)
    everyone = [*first, *(job for jobs in others for job in jobs), sixth]
    assert sum(not job.queued for job in everyone) == 8
    first[0].stop()
    assert sixth.started.wait(10)
    assert first[4].queued
    stop(everyone)


def test_heavy_jobs_of_one_user_take_turns():
    jobs = submit(JobPool(), "user", 2, heavy=True)
    assert jobs[0].started.wait(10) and not jobs[1].started.wait(0.1)
    jobs[0].stop()
    assert jobs[1].started.wait(10)
    stop(jobs)


def test_a_queued_job_stops_at_once_and_never_runs():
    running, queued = submit(JobPool(1, 1), "user", 2)
    queued.stop()
    assert queued.done
    stop([running])
    assert not queued.started.wait(0.1)


def test_failures_become_sentences_and_free_the_slot():
    def refuse(job):
        raise HawkesError("Too few events.")

    pool, jobs = JobPool(1, 1), [Job("A", refuse), Job("B", lambda job: 1 / 0), Job("C", lambda job: 7)]
    for job in jobs:
        pool.submit("user", job)
    assert all(job.wait(10) for job in jobs)
    assert jobs[0].error == "Too few events."
    assert jobs[1].error.startswith("B failed") and "division" not in jobs[1].error
    assert jobs[2].result == 7


def test_abandoned_work_expires_and_its_jobs_stop():
    now = [0.0]
    store, left, in_use = Store(lambda: now[0]), workspace_of(), workspace_of()
    job = left.start("long", Blocker())
    store.keep("left", left)
    now[0] = EXPIRY_SECONDS - 1
    store.keep("in use", in_use)
    store.sweep()
    assert store.find("left") is left and not job.done
    now[0] += 2
    store.sweep()
    assert store.find("left") is None and job.wait(10)
    assert store.find("in use") is in_use


def test_idle_workspaces_are_bounded_and_the_oldest_go_first():
    now = [0.0]
    store, workspace = Store(lambda: now[0]), workspace_of()
    for token in range(MAX_IDLE + 3):
        now[0] += 1
        store.keep(str(token), workspace)
    store.sweep()
    assert store.find("0") is workspace
    now[0] += 600
    store.sweep()
    assert [token for token in range(MAX_IDLE + 3) if store.find(str(token)) is None] == [0, 1, 2]
