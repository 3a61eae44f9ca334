"""What the server keeps through kills, power cuts, full disks and damage."""

import ctypes
import random
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest
from support import wait_for
from support.faults import Faults, database_of, flip_a_bit
from support.models import BULKY, MODELS
from support.rpc import ENDLESS, Rpc, refusal, spec
from support.waiting import TIMEOUT

QUICK_SLICES = ["--threads", 2, "--slice-seconds", 0.01]


@pytest.fixture(scope="module")
def reference(shared_server):
    return Rpc(shared_server)


def check_series(rpc, job_id, reference, settings):
    """Stops the job, and compares its series with that of a run on an undisturbed server."""
    rpc.CancelJob(job_id=job_id)
    again = reference.run(**{**settings, "samples": rpc.samples(job_id)})
    assert rpc.series(job_id) == reference.series(again)
    estimates = [client.GetResults(job_id=job).runs[0].observables
                 for client, job in ((rpc, job_id), (reference, again))]
    assert dict(estimates[0]) == dict(estimates[1])


def test_kills_at_random_moments_leave_every_models_series_as_it_was(sandbox, reference):
    server = sandbox.server(*QUICK_SLICES)
    jobs = {Rpc(server).submit(**settings, samples=ENDLESS): settings for settings in MODELS}
    moments = random.Random(1)
    for _ in range(10):
        rpc = Rpc(server)
        for job, samples in [(job, rpc.samples(job)) for job in jobs]:
            rpc.await_samples(job, samples)
        committed = {job: rpc.samples(job) for job in jobs}
        time.sleep(moments.uniform(0, 0.05))
        server.kill()
        # Also while it starts.
        server.launch()
        time.sleep(moments.uniform(0, 0.05))
        server.restart(kill=True)
        assert all(Rpc(server).samples(job) >= samples for job, samples in committed.items())
    rpc = Rpc(server)
    for job in jobs:
        rpc.PauseJob(job_id=job)
    for job, settings in jobs.items():
        check_series(rpc, job, reference, settings)


def test_a_stop_commits_the_running_slice_and_ends_streams(sandbox, reference):
    server = sandbox.server("--slice-seconds", 3600)
    rpc = Rpc(server)
    settings = {"size": (64, 64), "thermalization": 0, "clusters_per_sample": 20}
    job = rpc.submit(**settings, samples=ENDLESS)
    watch = rpc.WatchJob(job_id=job)
    next(update for update in watch if update.progress.running_chains)
    server.stop()
    assert refusal(lambda: watch).startswith("UNAVAILABLE")
    assert not server.socket.exists()
    with database_of(server) as database:
        assert database.execute("SELECT cpu_seconds FROM chains").fetchone()[0] > 0

    server.flags = QUICK_SLICES
    rpc = Rpc(server.start())
    rpc.await_samples(job, rpc.samples(job))
    check_series(rpc, job, reference, settings)


def test_what_was_acknowledged_survives_a_loss_of_power(sandbox, reference):
    faults = Faults(sandbox)
    faults.start("record_syncs")
    server = sandbox.server(*QUICK_SLICES, env=faults.env)
    settings = {"size": (48, 48)}
    job = Rpc(server).submit(**settings, samples=ENDLESS)
    for lost in [["wolff.db", "wolff.db-wal"], ["wolff.db"], ["wolff.db-wal"]] * 2:
        rpc = Rpc(server)
        rpc.await_samples(job, rpc.samples(job))
        samples = rpc.samples(job)
        submitted = rpc.submit()
        faults.lose_power(server, lost)
        rpc = Rpc(server.start())
        assert rpc.samples(job) >= samples
        rpc.finish(submitted)
    check_series(rpc, job, reference, settings)


def test_a_retried_request_has_no_second_effect_even_after_a_restart(server):
    token = server.add_user("ada")
    for _ in range(2):
        rpc = Rpc(server)
        job = rpc.SubmitJob(spec=spec(seed=None), request_id="a")
        assert job.id == "1"
        assert rpc.ExtendJob(job_id="1", samples=50, request_id="a").spec.samples == 150
        server.restart(kill=True)
    assert Rpc(server, token).SubmitJob(spec=spec(), request_id="a").id == "2"


@pytest.mark.parametrize("fault", ["low_space", "no_space", "file_size_limit"])
def test_a_full_disk_pauses_work_until_there_is_room(sandbox, reference, fault):
    faults = Faults(sandbox)
    server = sandbox.server(*QUICK_SLICES, env=faults.env)
    rpc = Rpc(server)
    settings = {"size": (32, 32)}
    job = rpc.submit(**settings, samples=ENDLESS)
    rpc.await_samples(job)

    def limit_files(size):
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    limit_files(4096) if fault == "file_size_limit" else faults.start(fault)
    rpc.await_message(job, "disk is full")
    assert rpc.state(job) == "QUEUED"
    assert "work resumes when there is room" in rpc.GetServerInfo().status_message
    assert rpc.GetResults(job_id=job).runs[0].samples > 0
    if fault != "low_space":
        assert refusal(rpc.submit).startswith("RESOURCE_EXHAUSTED the server's disk is full")
    wait_for(lambda: rpc.GetServerInfo().running_chains == 0, "the work to stop")

    limit_files(resource.RLIM_INFINITY) if fault == "file_size_limit" else faults.end(fault)
    rpc.await_samples(job, rpc.samples(job))
    wait_for(lambda: rpc.GetServerInfo().status_message == "", "the message to go")
    check_series(rpc, job, reference, settings)


def test_deleting_a_job_makes_room_on_a_disk_that_is_really_full(sandbox):
    disk = sandbox.root / "disk"
    disk.mkdir()
    mount = ["unshare", "--map-root-user", "--mount", "sh", "-c",
             'mount -t tmpfs -o size=24m none "$0" && exec "$@"', disk]
    if sandbox.spawn([*mount, "true"]).wait(TIMEOUT) != 0:
        pytest.skip("a small disk needs a mount namespace")
    server = sandbox.server("--threads", 1, "--slice-seconds", 0.02, "--min-free-disk", 0,
                            data_dir=disk / "data", prefix=mount, start=False).launch()
    inside = Path(f"/proc/{server.process.pid}/root{disk}")
    server.socket = inside / "data" / "wolffd.sock"
    rpc = Rpc(server)
    first, second = rpc.run(**BULKY, samples=50_000), rpc.run(**BULKY, samples=50_000)
    hog = rpc.submit(**BULKY, samples=ENDLESS)
    rpc.await_message(hog, "disk is full")
    rpc.PauseJob(job_id=hog)

    # Each time, someone else takes every byte that is left.
    for job in (first, second, hog):
        with pytest.raises(OSError, match="No space"), open(inside / "other", "ab", 0) as other:
            while True:
                other.write(bytes(1 << 20))
        rpc.DeleteJob(job_id=job)
        wait_for(lambda: shutil.disk_usage(inside).free > 1_000_000, "room")
    rpc.run()


def test_a_damaged_chunk_affects_only_its_own_series(server):
    job = Rpc(server).run(temperature=[2, 3])
    sound = Rpc(server).series(job, run=0)
    server.stop()
    flip_a_bit(server, "parts", "run = 1 AND kind = 0")
    rpc = Rpc(server.start())
    error = refusal(rpc.series, job, run=1)
    assert error.startswith("DATA_LOSS the series of run 1 of job 1") and "checksum" in error
    assert rpc.series(job, run=0) == sound
    assert [run.samples for run in rpc.GetResults(job_id=job).runs] == [100, 100]


@pytest.mark.parametrize("kind", [1, 2], ids=["summary", "checkpoint"])
def test_a_damaged_state_fails_its_own_run_which_resume_computes_again(server, reference, kind):
    job = Rpc(server).run(temperature=[2, 3])
    server.stop()
    flip_a_bit(server, "parts", f"run = 1 AND kind = {kind}")
    rpc = Rpc(server.start())
    rpc.ExtendJob(job_id=job, samples=100)
    message = rpc.finish(job, "FAILED").status_message
    assert message.startswith("run 1 failed: its checkpoint is damaged") and "checksum" in message
    assert rpc.GetResults(job_id=job).runs[0].samples == 200

    rpc.ResumeJob(job_id=job)
    assert rpc.finish(job).progress.samples == 400
    again = reference.run(temperature=[2, 3], samples=200)
    assert rpc.series(job, run=1) == reference.series(again, run=1)


def test_a_damaged_spec_fails_its_own_job_which_can_be_deleted(server):
    damaged, sound = Rpc(server).submit(samples=ENDLESS), Rpc(server).run()
    server.stop()
    flip_a_bit(server, "specs", f"job = {damaged}")
    rpc = Rpc(server.start())
    assert "damaged" in rpc.finish(damaged, "FAILED").status_message
    assert [job.id for job in rpc.ListJobs().jobs] == [sound, damaged]
    assert [run.job_id for run in rpc.QueryRuns().runs] == [sound]
    rpc.DeleteJob(job_id=damaged)


def crash_the_computing_thread(server):
    tasks = Path(f"/proc/{server.process.pid}/task")
    thread = next(task for task in tasks.iterdir() if "wolff-compute" in read_name(task))
    assert ctypes.CDLL(None).tgkill(server.process.pid, int(thread.name), signal.SIGSEGV) == 0
    assert server.process.wait(TIMEOUT) != 0


def read_name(task):
    try:
        return (task / "comm").read_text()
    except OSError:
        return ""


def test_a_run_that_keeps_crashing_the_server_is_set_aside(sandbox):
    server = sandbox.server("--threads", 1, "--slice-seconds", 0.01)
    culprit = Rpc(server).submit(samples=ENDLESS, priority=1)
    innocent = Rpc(server).submit()
    for _ in range(3):
        rpc = Rpc(server)
        rpc.await_samples(culprit, rpc.samples(culprit))
        crash_the_computing_thread(server)
        server.start()
    rpc = Rpc(server)
    assert "crashed the server 3 times" in rpc.finish(culprit, "FAILED").status_message
    rpc.finish(innocent)
    rpc.ResumeJob(job_id=culprit)
    rpc.await_samples(culprit, rpc.samples(culprit))


def test_a_backup_of_a_busy_server_restores_its_jobs_and_users(sandbox, reference):
    server = sandbox.server(*QUICK_SLICES, listen=True)
    token = server.add_user("ada")
    rpc = Rpc(server)
    settings = {"size": (32, 32)}
    finished, running = rpc.run(), rpc.submit(**settings, samples=ENDLESS)
    rpc.await_samples(running)
    backup = sandbox.work / "it's a backup?.db"
    assert rpc.Backup(path=str(backup)).bytes == backup.stat().st_size
    assert backup.stat().st_mode & 0o777 == 0o600
    assert refusal(rpc.Backup, path=str(backup)).startswith("ALREADY_EXISTS")
    assert refusal(rpc.Backup, path="relative.db").startswith("INVALID_ARGUMENT path:")
    assert list(sandbox.work.iterdir()) == [backup]
    results = rpc.GetResults(job_id=finished)
    server.kill()

    restored = sandbox.server("--restore", backup, listen=True, start=False)
    assert restored.launch().process.wait(TIMEOUT) == 0
    assert "restore into an empty directory" in restored.fail_to_start()
    restored.flags = QUICK_SLICES
    rpc = Rpc(restored.start())
    assert Rpc(restored, token).GetResults(job_id=finished) == results
    rpc.await_samples(running, rpc.samples(running))
    check_series(rpc, running, reference, settings)

    backup.write_bytes(backup.read_bytes()[:-20_000])
    truncated = sandbox.server("--restore", backup, start=False)
    assert str(backup) in truncated.fail_to_start()
    assert not (truncated.data_dir / "wolff.db").exists()
