"""Finding the server, tokens, TLS and restarts."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import wolff
from wolff._settings import _check_was_named
from wolff._target import choose_target
from wolff.v1.input_pb2 import NeededFile, ParseSpecRequest

from support import wait_for
from support.python_package import package_folder
from support.waiting import TIMEOUT

pytestmark = pytest.mark.filterwarnings("ignore::wolff.WolffWarning")

SMALL = {"model": "ising", "size": "4x4", "temperature": 2.5, "samples": 500}


def test_private_server_is_started_shared_and_started_again(home):
    # Too long for a socket's address, and awkward in a URI.
    os.environ["WOLFF_DATA_DIR"] = str(home.root / ("100% long? " * 12))
    with ThreadPoolExecutor(3) as pool:
        client, *_ = pool.map(lambda _: wolff.connect(), range(3))
    job = client.run(**SMALL).job
    assert home.cli(WOLFF_DATA_DIR=os.environ["WOLFF_DATA_DIR"]).job(job.id)["state"] == "SUCCEEDED"

    (server,) = home.processes()
    os.kill(server, signal.SIGTERM)
    wait_for(lambda: not home.processes(), "the server to stop")
    assert job.state == "SUCCEEDED"


def test_failures_to_connect_name_the_cause(home):
    address = home.free_address()
    with pytest.raises(ConnectionError, match=address):
        wolff.connect(address)
    with pytest.raises(wolff.Unavailable, match="none.sock"):
        wolff.connect(f"unix:{home.root}/none.sock")
    with pytest.raises(wolff.InvalidInput, match="not an address"):
        wolff.connect("http://localhost:1")
    os.environ["PATH"] = str(home.work)
    with pytest.raises(wolff.Unavailable, match="not on PATH"):
        wolff.connect()


def test_tokens_decide_what_a_user_may_do(home, server):
    with pytest.raises(wolff.NotPermitted):
        wolff.connect(server.address)
    job = wolff.connect(server.address, token=server.add_user("first")).submit(**SMALL).wait()
    os.environ.update(WOLFF_SERVER=server.address, WOLFF_TOKEN=server.add_user("second"))
    other = wolff.connect().job(job.id)
    assert other.results()[0].message.owner == "first"
    with pytest.raises(wolff.NotPermitted):
        other.delete()


def test_tls_and_the_saved_login(home):
    server, certificate = home.tls_server(listen=True)
    token = server.add_user("member")
    assert len(wolff.connect(server.address, token=token, ca_cert=certificate).run(**SMALL)) == 1
    with pytest.raises(wolff.Unavailable, match="certificate"):
        wolff.connect(f"tls://{server.address}", token=token)

    home.cli()("login", server.address, "--ca-cert", certificate, stdin=token)
    assert wolff.connect().info().caller.name == "member"
    assert choose_target(home.free_address(), None, None, None).token == ""
    assert choose_target(None, None, None, home.data_dir).kind == "private"


@pytest.mark.parametrize("address, place, tls", [
    ("Lab.Example", "lab.example:7600", True),
    ("plain://lab.example:1", "lab.example:1", False),
    ("127.0.0.1.example", "127.0.0.1.example:7600", True),
    ("[::1]:9", "[::1]:9", False),
    ("tls://localhost", "localhost:7600", True),
])
def test_tls_is_the_default_off_loopback(home, address, place, tls):
    target = choose_target(address, None, None, None)
    assert (target.place, target.tls) == (place, tls)


def test_wait_rides_through_a_restart(home, server):
    job = wolff.connect(f"unix:{server.socket}").submit(**{**SMALL, "samples": 1e11})
    submitted = job.message
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(job.wait, timeout=TIMEOUT)
        wait_for(lambda: job.message is not submitted, "the wait to begin")
        server.restart(kill=True)
        server.restart()
        server.wolff("cancel", job.id)
        with pytest.raises(wolff.JobFailed, match="cancelled"):
            waiting.result()


def test_ctrl_c_leaves_the_job_running_and_names_it(home, server):
    script = ("import signal, wolff; signal.signal(signal.SIGINT, signal.default_int_handler); "
              f"wolff.connect().run(**{dict(SMALL, samples=1e11)}, progress=True)")
    env = {"PYTHONPATH": package_folder(), "WOLFF_SERVER": f"unix:{server.socket}"}
    python = home.spawn([sys.executable, "-c", script], env=env, stderr=subprocess.PIPE)
    shown = b""
    while b"0/1 runs" not in shown and python.poll() is None:
        shown += python.stderr.read1()
    python.send_signal(signal.SIGINT)
    said = python.communicate(timeout=TIMEOUT)[1].decode()
    (job,) = wolff.connect(env["WOLFF_SERVER"]).jobs(state=["queued", "running"])
    assert f"job {job.id} goes on" in said and "KeyboardInterrupt" in said


def test_only_named_files_are_uploaded():
    request = ParseSpecRequest(job_file="edges = 'graphs/größe.txt'".encode("utf-16"))
    _check_was_named(NeededFile(path="graphs/größe.txt", from_job_file=True), request)
    for needed in (NeededFile(path="other.txt", from_job_file=True), NeededFile(path="graphs")):
        with pytest.raises(wolff.WolffError, match="does not name"):
            _check_was_named(needed, request)
