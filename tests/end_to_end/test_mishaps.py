"""Hangups, upgrades, kills, races and odd hosts, as members and administrators meet them."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import wait_for
from support.faults import Faults
from support.models import BULKY
from support.proxy import losing_answer
from support.python_package import package_folder
from support.rpc import Rpc, spec
from support.server import read_announcement
from support.waiting import TIMEOUT
from support.workers import start_worker, workers

SMALL = {"model": "ising", "size": "8x8", "temperature": 2.5, "samples": 200}
ENDLESS = {**SMALL, "samples": "1e11", "keep_series": "none"}


def start_python(sandbox, script, **env):
    return sandbox.spawn([sys.executable, "-c", "import wolff\n" + script],
                         env={"PYTHONPATH": package_folder(), **env}, text=True,
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def python(sandbox, script, **env):
    process = start_python(sandbox, script, **env)
    output = process.communicate(timeout=TIMEOUT)[0]
    assert process.returncode == 0, output
    return output


def test_under_nohup_a_server_and_a_worker_outlive_a_hangup(sandbox):
    server = sandbox.server("--threads", 0, listen=True, prefix=["nohup"])
    command = ["nohup", sandbox.bin_dir / "wolffd", "worker", "--server", server.address]
    worker = sandbox.spawn(command, env={"WOLFF_TOKEN": server.add_user("desk", "--worker")},
                           stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    wait_for(lambda: workers(server), "the worker")
    for process in (server.process, worker):
        process.send_signal(signal.SIGHUP)
    assert server.wolff.run(**SMALL)["job"]["state"] == "SUCCEEDED"
    assert server.is_running() and worker.poll() is None

    server.stop()
    server.prefix = ["env", "--default-signal=HUP"]
    server.start().process.send_signal(signal.SIGHUP)
    assert server.process.wait(TIMEOUT) == 0


def pretend_to_be_older(data_dir):
    """Returns the server's process id."""
    announcement = read_announcement(data_dir)
    (data_dir / "wolffd.json").write_text(json.dumps({**announcement, "version": "1.0.0"}))
    return announcement["pid"]


@pytest.fixture(params=["wolff", "python"])
def any_command(request, sandbox):
    """Calls the private server, and returns what that printed."""
    if request.param == "python":
        return lambda: python(sandbox, "wolff.connect()")
    return lambda: sandbox.cli().attempt("list").stderr


def test_an_older_private_server_is_replaced_and_its_jobs_go_on(sandbox, any_command):
    wolff = sandbox.cli()
    job = wolff.submit(**ENDLESS)
    wolff.wait_for_samples(job)
    old = pretend_to_be_older(sandbox.data_dir)
    any_command()
    new = read_announcement(sandbox.data_dir)["pid"]
    wait_for(lambda: sandbox.processes() == [new] != [old], "one new server")
    assert 'event="stopped"' in (sandbox.data_dir / "wolffd.log").read_text()
    wolff.wait_for_samples(job, wolff.job(job)["progress"]["samples"])
    any_command()
    assert read_announcement(sandbox.data_dir)["pid"] == new


def test_an_older_server_that_was_started_by_hand_is_only_warned_of(sandbox, any_command):
    server = sandbox.server("--threads", 1, data_dir=sandbox.data_dir)
    pretend_to_be_older(sandbox.data_dir)
    assert "the private server is older" in any_command()
    assert server.is_running()


def test_the_private_server_can_be_stopped(sandbox):
    wolff = sandbox.cli()
    assert "not running" in wolff("stop") and not sandbox.data_dir.exists()
    job = wolff.submit(**ENDLESS)
    wolff.wait_for_samples(job)
    assert "Stopped" in sandbox.cli(WOLFF_SERVER=sandbox.free_address())("stop")
    wait_for(lambda: not sandbox.processes(), "the process to end")
    assert wolff.job(job)["state"] in ("QUEUED", "RUNNING")
    assert python(sandbox, "print(wolff.stop_private_server(), wolff.stop_private_server())") == (
        "True False\n")
    assert "only the private server" in wolff.fails("stop", server="localhost")


def test_submissions_that_reuse_at_the_same_moment_make_one_job(server):
    rpc = Rpc(server)
    # Planning it takes long enough for them all to look before any has written.
    study = spec(temperature=[2 + i / 3000 for i in range(3000)], samples=10**6, seed=None)
    with ThreadPoolExecutor() as pool:
        assert len(set(pool.map(lambda _: rpc.SubmitJob(spec=study, reuse=True).id, range(6)))) == 1


def test_wait_says_that_a_job_is_paused_and_all_waits_for_ones_own(server):
    ada, bob = (server.client(server.add_user(name)) for name in ("ada", "bob"))
    bob.submit(**ENDLESS)
    paused = ada.submit(**ENDLESS)
    ada("pause", paused)
    waited = ada.attempt("wait", paused, timeout=1)
    assert waited.returncode == 6 and f"wolff resume {paused}" in waited.stderr

    jobs = [ada.submit(**{**SMALL, "samples": 200_000}) for _ in range(3)]
    waited = ada.attempt("wait", "--all")
    assert waited.returncode == 0 and f"Job {paused} is paused" in waited.stderr
    assert [ada.job(job)["state"] for job in jobs] == ["SUCCEEDED"] * 3
    for words in ([], ["--all", paused]):
        assert "either jobs or --all" in ada.fails("wait", *words)


@pytest.mark.parametrize("client", ["wolff", "python"])
def test_a_delete_whose_answer_is_lost_still_succeeds(sandbox, server, client):
    token = server.add_user("ada")
    rpc = Rpc(server, token)
    job = rpc.run()
    with losing_answer(server, "DeleteJob", lambda: not rpc.ListJobs().jobs) as address:
        env = {"WOLFF_SERVER": address, "WOLFF_TOKEN": token}
        if client == "python":
            python(sandbox, f"wolff.connect().job({job}).delete()", **env)
        else:
            assert sandbox.cli(**env)("delete", job) == f"Deleted job {job}.\n"


def test_a_host_that_only_the_c_library_knows_is_reached(sandbox):
    server, certificate = sandbox.tls_server("--threads", 0, host="wolff.invalid", listen=True)
    by_number = server.address
    server.address = by_number.replace("127.0.0.1", "wolff.invalid")
    env = {**Faults(sandbox).env, "WOLFF_CA_CERT": certificate}
    start_worker(server, server.add_user("desk", "--worker"), **env)
    token = server.add_user("ada")
    assert server.client(token, **env).run(**SMALL)["job"]["state"] == "SUCCEEDED"
    script = f"""
for address in {[server.address, by_number]}:
    try:
        print(wolff.connect(address).info().caller.name)
    except wolff.Unavailable:
        print("refused")
"""
    # The certificate is for the name alone.
    assert python(sandbox, script, WOLFF_TOKEN=token, GRPC_VERBOSITY="NONE", **env).split() == [
        "ada", "refused"]


def test_python_trusts_the_systems_root_certificates(sandbox):
    server, certificate = sandbox.tls_server(listen=True)
    env = {"WOLFF_SERVER": f"tls://{server.address}", "WOLFF_TOKEN": server.add_user("ada"),
           "GRPC_DEFAULT_SSL_ROOTS_FILE_PATH": None}
    assert "Unavailable" in start_python(sandbox, "wolff.connect()", **env).communicate()[0]
    assert python(sandbox, "print(wolff.connect().info().caller.name)", **env,
                  SSL_CERT_FILE=certificate) == "ada\n"


def writes_into(process, folder):
    for descriptor in os.scandir(f"/proc/{process.pid}/fd"):
        try:
            if os.readlink(descriptor).startswith(str(folder)) and descriptor.stat().st_size > 0:
                return True
        except FileNotFoundError:
            pass
    return False


@pytest.mark.parametrize("client", ["wolff", "python", "wolff on nfs"])
def test_a_killed_export_leaves_nothing_for_good(sandbox, server, client):
    job = Rpc(server).run(**BULKY, samples=10**6)
    path, faults = sandbox.work / "series.csv", Faults(sandbox)
    path.write_text("old")
    if client == "wolff on nfs":
        faults.start("nfs")
    env = {**server.wolff.env, **faults.env}
    export = (start_python(sandbox, f"wolff.connect().job({job}).export('series.csv')", **env)
              if client == "python" else sandbox.cli(**env).spawn("export", job, output=path))
    wait_for(lambda: writes_into(export, sandbox.work), "the export to begin")
    export.kill()
    export.wait()
    assert path.read_text() == "old"
    assert len(list(sandbox.work.iterdir())) == (2 if client == "wolff on nfs" else 1)
    sandbox.cli(**env)("export", job, "--estimates", output=path)
    assert list(sandbox.work.iterdir()) == [path] and "energy" in path.read_text()


def test_what_a_killed_backup_had_written_goes_at_the_next_start(sandbox):
    faults = Faults(sandbox)
    server = sandbox.server(env=faults.env)
    server.wolff.run(**SMALL)
    faults.start("stalled_sync")
    backup = server.wolff.spawn("admin", "backup", "monday.db")
    wait_for(lambda: any(file.stat().st_size for file in sandbox.work.glob("*.partial-??????")),
             "the copy")
    backup.kill()
    server.kill()
    faults.end("stalled_sync")
    server.start()
    assert not list(sandbox.work.iterdir()) and not list(server.data_dir.glob("unfinished*"))
