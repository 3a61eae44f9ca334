"""How the command line finds its server, starts it, and copes with losing it."""

import contextlib
import fcntl
import json
import os
import select
import shutil
import signal
import socket
import stat
import threading

from support import Sandbox, wait_for
from support.server import read_announcement
from support.waiting import TIMEOUT

SMALL = {"model": "ising", "size": "8x8", "temperature": 2.5, "samples": 200}
ENDLESS = {**SMALL, "samples": "1e11"}


def private_server_pid(data_dir):
    return read_announcement(data_dir)["pid"]


def test_clients_that_start_together_share_one_private_server(sandbox):
    wolff = sandbox.cli()
    clients = [wolff.spawn("submit", **SMALL) for _ in range(4)]
    jobs = {client.communicate(timeout=TIMEOUT)[0].strip() for client in clients}
    assert {job["id"] for job in wolff.json("list")["jobs"]} == jobs and len(jobs) == 4
    assert sandbox.processes() == [private_server_pid(sandbox.data_dir)]
    assert stat.S_IMODE(sandbox.data_dir.stat().st_mode) == 0o700


def test_the_private_server_is_in_the_xdg_folder_however_odd_its_path(sandbox):
    for base in (sandbox.root / "a b%41?#", sandbox.root / ("deep" * 40)):
        wolff = sandbox.cli(WOLFF_DATA_DIR=None, XDG_DATA_HOME=base, http_proxy=(
            "http://" + sandbox.free_address()))
        assert wolff.run(**SMALL)["job"]["state"] == "SUCCEEDED"
        assert (base / "wolff" / "wolffd.sock").is_socket()


def test_a_client_waits_for_a_server_that_is_still_exiting(sandbox):
    sandbox.data_dir.mkdir(mode=0o700)
    log = sandbox.data_dir / "wolffd.log"
    with open(sandbox.data_dir / "wolffd.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        client = sandbox.cli().spawn("list")
        wait_for(lambda: log.exists() and log.read_text(), "the new server to be refused")
    assert client.wait(TIMEOUT) == 0


def test_a_private_server_that_cannot_start_is_quoted(sandbox):
    sandbox.data_dir.mkdir(mode=0o700)
    (sandbox.data_dir / "wolff.db").write_text("not a database\n" * 100)
    done = sandbox.cli().attempt("list")
    assert done.returncode == 3 and "failed to start" in done.stderr and "database" in done.stderr


def test_a_missing_wolffd_is_named(sandbox):
    shutil.copy(sandbox.bin_dir / "wolff", sandbox.work)
    with Sandbox(bin_dir=sandbox.work) as alone:
        assert "wolffd is neither" in alone.cli(PATH=sandbox.work).fails("list")


def test_watch_restarts_a_private_server_that_was_killed(sandbox):
    wolff = sandbox.cli()
    job = wolff.submit(**ENDLESS)
    watch = wolff.spawn("watch", job, json=True)
    assert json.loads(watch.stdout.readline())["id"] == job
    killed = private_server_pid(sandbox.data_dir)
    os.kill(killed, signal.SIGKILL)
    wait_for(lambda: private_server_pid(sandbox.data_dir) != killed, "a new server")
    wolff("cancel", job)
    assert json.loads(watch.stdout.readlines()[-1])["state"] == "CANCELLED"


def test_watch_rides_through_restarts_of_a_remote_server(server):
    wolff = server.client(server.add_user("ann"))
    job = wolff.submit(**ENDLESS)
    watch = wolff.spawn("watch", job)
    assert watch.stdout.readline()
    server.kill()
    assert "waiting for it to come back" in watch.stderr.readline()
    server.start().restart()
    wolff("cancel", job)
    assert watch.stdout.readlines()[-1].startswith("cancelled") and watch.wait(TIMEOUT) == 5


def test_an_unreachable_server_is_reported(sandbox):
    address = sandbox.free_address()
    done = sandbox.cli().attempt("wait", "1", server=address)
    assert done.returncode == 3 and address in done.stderr and "refused" in done.stderr
    assert not sandbox.data_dir.exists()


def relay(listener, server, cut_after):
    """Carries two connections. The first ends, unanswered, once `cut_after` has taken effect."""
    for cut in (True, False):
        with listener.accept()[0] as client, socket.socket(socket.AF_UNIX) as upstream:
            upstream.connect(str(server.socket))
            with contextlib.suppress(ConnectionError):
                carry(client, upstream, cut_after if cut else None, server)


def carry(client, upstream, cut_after, server):
    sent = b""
    while not (cut_after and cut_after in sent and server.wolff.json("list")["jobs"]):
        silenced = cut_after and cut_after in sent
        for source in select.select([client] if silenced else [client, upstream], [], [], 0.05)[0]:
            data = source.recv(1 << 16)
            if not data:
                return
            sent += data if source is client else b""
            (upstream if source is client else client).sendall(data)


def test_a_submission_whose_answer_is_lost_is_retried_and_makes_one_job(sandbox, server):
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(sandbox.root / "relay.sock"))
        listener.listen()
        threading.Thread(target=relay, args=(listener, server, b"SubmitJob"), daemon=True).start()
        done = sandbox.cli().attempt("submit", server=f"unix:{sandbox.root}/relay.sock", **SMALL)
    assert done.returncode == 0 and "trying again" in done.stderr
    assert [job["id"] for job in server.wolff.json("list")["jobs"]] == [done.stdout.strip()]


def test_login_keeps_a_checked_token_for_that_server_alone(sandbox, server):
    wolff = sandbox.cli()
    login = sandbox.home / ".config" / "wolff" / "login.json"
    assert wolff.attempt("login", server.address, stdin="wrong\n").returncode == 4
    assert not login.exists()

    token = server.wolff("admin", "user", "add", "ann")
    assert "as ann" in wolff("login", server.address, stdin=token)
    assert stat.S_IMODE(login.stat().st_mode) == 0o600
    assert json.loads(login.read_text()) == {
        "version": 1, "server": server.address, "token": token.strip(), "ca_cert": ""}
    assert wolff.json("status")["caller"]["name"] == "ann"
    other_name = server.address.replace("127.0.0.1", "localhost")
    assert wolff.attempt("status", server=other_name).returncode == 4

    server.wolff("admin", "user", "revoke", "ann")
    assert "revoked" in server.wolff("admin", "user", "list")
    assert "wolff login" in wolff.fails("list")
    login.write_text("{")
    assert "damaged" in wolff.fails("list")
    wolff("logout")
    assert "private server" in wolff("status")


def test_login_keeps_the_certificate_and_tls_mistakes_are_explained(sandbox):
    server, cert = sandbox.tls_server(listen=True)
    token = server.add_user("ann")
    wolff = sandbox.cli()
    assert "--ca-cert" in wolff.fails("login", server.address, stdin=token)
    assert "TLS handshake" in wolff.fails("login", "tls://" + server.address, stdin=token)
    other_name = server.address.replace("127.0.0.1", "[::ffff:127.0.0.1]")
    copy = shutil.copy(cert, sandbox.work)
    assert "another host name" in wolff.fails("login", other_name, ca_cert=copy, stdin=token)
    wolff("login", server.address, ca_cert=copy, stdin=token)
    os.remove(copy)
    assert wolff.run(**SMALL)["job"]["owner"] == "ann"


def test_a_relative_backup_path_is_the_clients(sandbox, wolff):
    wolff("admin", "backup", "copy.db")
    assert (sandbox.work / "copy.db").read_bytes().startswith(b"SQLite")


def test_web_hands_its_link_to_the_browser(sandbox):
    browser = sandbox.work / "browser"
    browser.write_text('#!/bin/sh\necho "$1" > "$0.opened"\n')
    browser.chmod(0o700)
    wolff = sandbox.cli(BROWSER=browser)
    job = wolff.submit(**SMALL)
    link = wolff("web", "last")
    assert link.startswith("http://127.0.0.1:") and link.endswith(f"job={job}\n")
    opened = sandbox.work / "browser.opened"
    wait_for(lambda: opened.exists() and opened.read_text() == link, "the browser")
