"""Fair shares, memory, and the limits on each user."""

import time

import pytest
from support import wait_for
from support.models import BULKY
from support.rpc import ENDLESS, Rpc, refusal, spec
from support.waiting import TIMEOUT

# With these, only pre-emption can end a slice before a test gives up.
ONE_ENDLESS_SLICE = ("--threads", 1, "--slice-seconds", 3600)
# Its samples come too slowly to fill a slice.
SLOW = {"size": (64, 64), "samples": ENDLESS, "clusters_per_sample": 10**6}


def users(server, *names):
    return [Rpc(server, server.add_user(name)) for name in names]


def await_running(rpc, job):
    wait_for(lambda: rpc.GetJob(job_id=job).progress.running_chains, f"job {job} to run")


def test_a_small_job_does_not_wait_for_anothers_ten_thousand_runs(sandbox):
    ada, bob = users(sandbox.server(*ONE_ENDLESS_SLICE, listen=True), "ada", "bob")
    study = ada.submit(**SLOW, temperature=[2 + i / 1e4 for i in range(10_000)], priority=1000)
    await_running(ada, study)
    bob.run()


def test_users_share_the_time_equally_however_many_jobs_they_have(sandbox):
    server = sandbox.server("--threads", 1, "--slice-seconds", 0.01, listen=True)
    ada, bob = users(server, "ada", "bob")
    for user in [ada] * 4 + [bob]:
        user.submit(**SLOW)

    def cpu_seconds():
        return [user.cpu_seconds for user in Rpc(server).ListUsers().users]

    start = cpu_seconds()
    wait_for(lambda: sum(cpu_seconds()) > sum(start) + 1, "a second of work")
    of_ada, of_bob = (now - then for now, then in zip(cpu_seconds(), start))
    assert 0.5 < of_ada / of_bob < 2


def test_a_users_job_waits_for_their_higher_priorities_until_it_is_raised(sandbox):
    rpc = Rpc(sandbox.server(*ONE_ENDLESS_SLICE))
    urgent = rpc.submit(**SLOW, priority=1, replicas=2)
    await_running(rpc, urgent)
    patient = rpc.submit()
    rpc.await_message(patient, f"behind job {urgent}, which has a higher priority")
    assert (rpc.state(patient), rpc.samples(patient)) == ("QUEUED", 0)
    rpc.UpdateJob(job_id=patient, priority=2)
    rpc.finish(patient)


@pytest.mark.parametrize("method", ["CancelJob", "PauseJob", "DeleteJob"])
def test_stopping_a_job_frees_its_thread(sandbox, method):
    rpc = Rpc(sandbox.server(*ONE_ENDLESS_SLICE))
    job = rpc.submit(**SLOW)
    await_running(rpc, job)
    getattr(rpc, method)(job_id=job)
    wait_for(lambda: rpc.GetServerInfo().running_chains == 0, "the slice to end")


def test_runs_are_admitted_by_memory_and_a_large_one_gets_its_turn(sandbox):
    server = sandbox.server("--threads", 4, "--memory", "40MB", "--slice-seconds", 0.01,
                            listen=True)
    ada, bob = users(server, "ada", "bob")
    small = ada.submit(**SLOW, replicas=8)
    await_running(ada, small)
    large = {"model": "heisenberg", "samples": 3, "thermalization": 1, "clusters_per_sample": 1}
    side = next(side for side in range(1500, 0, -50) if not any(
        "too_large" in warning
        for warning in bob.PreviewJob(spec=spec(**large, size=(side, side))).runs[0].warnings))
    error = refusal(bob.submit, **large, size=(side + 50, side + 50))
    assert error.startswith("INVALID_ARGUMENT size:") and "this server has 40 MB" in error

    job = bob.submit(**large, size=(side, side))
    deadline = time.monotonic() + TIMEOUT
    while bob.state(job) in ("QUEUED", "RUNNING") and time.monotonic() < deadline:
        info = bob.GetServerInfo()
        assert info.memory_used_bytes <= info.memory_budget_bytes and info.running_chains < 4
    assert bob.state(job) == "SUCCEEDED"
    ada.CancelJob(job_id=small)

    server.flags = ["--memory", "20MB"]
    rpc = Rpc(server.restart())
    assert refusal(rpc.StreamConfiguration, job_id=job).startswith("RESOURCE_EXHAUSTED")
    rpc.ExtendJob(job_id=job, samples=1)
    rpc.await_message(job, "more memory")


def test_a_coordinator_says_that_it_waits_for_workers_and_limits_each_users_queue(sandbox):
    server = sandbox.server("--threads", 0, "--max-queued-runs", 3, listen=True)
    ada, bob = users(server, "ada", "bob")
    first = ada.submit(temperature=[1, 2])
    ada.await_message(first, "waiting for a worker")
    error = refusal(ada.submit, temperature=[1, 2])
    assert error.startswith("RESOURCE_EXHAUSTED ada would have 4 queued runs, and the limit is 3")
    bob.submit(temperature=[1, 2, 3])
    ada.CancelJob(job_id=first)
    ada.submit(temperature=[1, 2])
    assert refusal(ada.ResumeJob, job_id=first).startswith("RESOURCE_EXHAUSTED")
    assert ada.state(first) == "CANCELLED"


def test_a_user_at_the_storage_limit_waits_until_they_delete_a_job(sandbox):
    server = sandbox.server("--max-storage", "2MB", "--slice-seconds", 0.005, listen=True)
    ada, bob = users(server, "ada", "bob")
    old = ada.submit(**BULKY, samples=ENDLESS)
    ada.await_message(old, "ada has reached the storage limit of 2 MB")
    assert "storage limit" in refusal(ada.submit)
    bob.run()

    server.flags[1] = "4MB"
    Rpc(server).CancelJob(job_id=old)
    server.restart()
    new = ada.submit(**BULKY, samples=ENDLESS)
    ada.await_message(new, "storage limit")
    samples = ada.samples(new)
    ada.DeleteJob(job_id=old)
    ada.await_samples(new, samples)
    ada.DeleteJob(job_id=new)
    assert ada.GetServerInfo().caller.stored_bytes == 0


def test_deleting_a_job_gives_its_space_back(server):
    def disk_bytes():
        return sum(file.stat().st_size for file in server.data_dir.iterdir())

    rpc = Rpc(server)
    job = rpc.run(**BULKY, samples=200_000)
    kept = rpc.run()
    series = rpc.series(kept)
    assert disk_bytes() > 5_000_000
    rpc.DeleteJob(job_id=job)
    wait_for(lambda: disk_bytes() < 1_000_000, "the space")
    assert refusal(rpc.GetJob, job_id=job).startswith("NOT_FOUND")
    assert rpc.series(kept) == series


def test_open_streams_are_limited_for_each_user(sandbox):
    server = sandbox.server("--threads", 0, listen=True)
    ada, bob = users(server, "ada", "bob")
    job = ada.submit()
    streams = [ada.WatchJob(job_id=job)
               for _ in range(ada.GetServerInfo().limits["streams_per_user"])]
    for stream in streams:
        next(stream)
    assert refusal(ada.series, job).startswith("RESOURCE_EXHAUSTED ada already has the limit")
    assert refusal(bob.series, job) == "OK"
    streams.pop().cancel()
    wait_for(lambda: refusal(ada.series, job) == "OK", "the closed stream's place")
    server.stop()


def test_an_upload_is_refused_at_its_limit(server):
    rpc = Rpc(server)
    part = {"table": {"kind": "EDGES"}, "text": b"0 1\n" * 1_000_000}
    parts = rpc.GetServerInfo().limits["upload_bytes"] // 4_000_000 + 1
    error = refusal(rpc.UploadTable, *[part] * parts)
    assert error.startswith("INVALID_ARGUMENT table: an upload may have at most")
