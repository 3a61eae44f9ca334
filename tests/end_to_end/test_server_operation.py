"""Starting, configuring and observing the server."""

import json
import re
import shutil

import pytest
from support.faults import Faults, database_of
from support.rpc import ENDLESS, Rpc, refusal
from support.server import read_announcement
from support.waiting import TIMEOUT


def contents(directory):
    return {file.name: file.read_bytes() for file in directory.iterdir()
            if file.is_file() and not file.name.endswith("-shm")}


def test_a_second_server_on_the_directory_or_the_port_fails_and_harms_nothing(sandbox, server):
    same_directory = sandbox.server(data_dir=server.data_dir, start=False)
    assert "another wolffd" in same_directory.fail_to_start()
    assert same_directory.process.returncode == 3
    for key in ("listen", "metrics"):
        said = sandbox.server(f"--{key}", server.address, start=False).fail_to_start()
        assert f"{key}: cannot listen on {server.address}" in said
    assert read_announcement(server.data_dir)["pid"] == server.process.pid
    Rpc(server).run()


def test_a_directory_on_nfs_is_refused_with_the_remedy(sandbox):
    faults = Faults(sandbox)
    faults.start("nfs")
    server = sandbox.server(env=faults.env, start=False)
    assert re.search("is on NFS.*local disk.*WOLFF_DATA_DIR", server.fail_to_start())
    assert contents(server.data_dir) == {}


@pytest.mark.parametrize("still_in_the_log", [False, True])
def test_a_newer_database_is_refused_untouched(sandbox, server, still_in_the_log):
    server.stop()
    with database_of(server) as database:
        database.execute("PRAGMA user_version = 1000")
        if still_in_the_log:
            logged = contents(server.data_dir)
    if still_in_the_log:
        for name, data in logged.items():
            (server.data_dir / name).write_bytes(data)
    before = contents(server.data_dir)
    assert "format 1000, from a newer version" in server.fail_to_start()
    assert contents(server.data_dir) == before


def test_a_file_that_is_not_a_wolff_database_is_refused_untouched(sandbox):
    server = sandbox.server(start=False)
    server.data_dir.mkdir()
    with database_of(server) as database:
        database.execute("CREATE TABLE recipes (name)")
    path = server.data_dir / "wolff.db"
    for data in (path.read_bytes(), b"some notes\n" * 100):
        path.write_bytes(data)
        assert re.search("wolff.db: .*not a .*database", server.fail_to_start().splitlines()[-1])
        assert path.read_bytes() == data


def test_an_idle_server_exits_but_not_while_it_has_work(sandbox):
    # The job is there before the idle time starts, however slow this test's client is.
    server = sandbox.server("--threads", 0)
    job = Rpc(server).submit(samples=None, cpu_budget=1.5, size=(64, 64))
    server.stop()
    server.flags = ["--idle-exit", 1]
    assert server.launch().process.wait(TIMEOUT) == 0
    server.flags = ["--threads", 0]
    assert Rpc(server.start()).state(job) == "SUCCEEDED"


def test_a_server_whose_directory_is_removed_stops_computing(server):
    Rpc(server).submit(samples=ENDLESS)
    read_announcement(server.data_dir)
    shutil.rmtree(server.data_dir)
    assert server.process.wait(TIMEOUT) == 0


def test_a_configuration_file_is_overridden_by_flags(sandbox):
    path = sandbox.root / "wolffd.toml"
    path.write_text('\ufeff# Ours\r\nThreads = 3\r\nmemory = "1 GiB"\r\nmax-queued-runs = 1e3\r\n'
                    'listen = "localhost:0"\r\n[log]\r\nformat = "JSON"\r\n')
    server = sandbox.server("--config", path, "--threads", 1)
    server.address = read_announcement(server.data_dir)["listen"]
    info = Rpc(server, server.add_user("ada")).GetServerInfo()
    assert (info.threads, info.memory_budget_bytes) == (1, 2**30)
    assert info.limits["queued_runs_per_user"] == 1000
    assert server.log().startswith("{")


@pytest.mark.parametrize("text, message", [
    ("\nthreds = 2", 'line 2: there is no setting "threds"; choose from data_dir'),
    ("threads = -1", "line 1: threads: must be a whole number from 0"),
    ("threads = 1.5", "threads: must be a whole number"),
    ("threads = [1]", "threads: must be one value"),
    ("slice_seconds = nan", "slice_seconds: must be a number"),
    ("memory = 16", "memory: must be a size with its unit"),
    ("listen = 7600", "listen: must be HOST:PORT"),
    ('allow_plaintext = "no"', "allow_plaintext: must be one of false, true"),
    ("memory = 16GB", "wolffd.toml, line 1: "),
    ('tls_cert = "c.pem"', "give both tls_cert and tls_key"),
    ('tls_cert = "c.pem"\ntls_key = "k.pem"', "tls_cert: cannot read {folder}/c.pem"),
])
def test_a_bad_setting_is_named(sandbox, text, message):
    path = sandbox.root / "wolffd.toml"
    path.write_text(text)
    said = sandbox.server("--config", path, start=False).fail_to_start()
    assert message.format(folder=sandbox.root) in said


def test_each_log_line_is_json_whatever_users_send(sandbox):
    server = sandbox.server("--log-format", "json", "--log-level", "debug", listen=True)
    job = Rpc(server).run()
    odd = '"}\n{"event":"x\x1b'
    refusal(Rpc(server).GetJob, job_id=odd)
    refusal(Rpc(server, "wrong").ListJobs)
    server.stop()
    entries = [json.loads(line) for line in server.log().splitlines()]
    events = {entry["event"]: entry for entry in entries}
    assert {"serving", "job submitted", "caller refused", "stopped"} <= set(events)
    assert events["job ended"]["job"] == int(job) and events["call"]["job"] == odd


def test_metrics_count_work_and_calls(sandbox):
    server = sandbox.server("--metrics", "127.0.0.1:0", "--threads", 1)
    rpc = Rpc(server)
    rpc.run()
    rpc.submit(samples=ENDLESS, thermalization=ENDLESS, replicas=5)
    refusal(rpc.GetJob, job_id="9")
    values = server.metrics()
    assert values["wolff_samples_total"] == 100 and values["wolff_active_jobs"] == 1
    assert values["wolff_queued_chains"] >= 4 and values["wolff_database_bytes"] > 0
    assert values['wolff_calls_total{code="NOT_FOUND",method="GetJob"}'] == 1
    assert values['wolff_call_seconds_count{method="SubmitJob"}'] == 2
