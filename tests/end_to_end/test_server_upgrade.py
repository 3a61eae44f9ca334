"""The upgrade of a format-1 database: killed, on a full disk, with damage, and afterwards."""

import contextlib
import itertools
import shutil
import signal
import sqlite3
import zlib

import pytest
from support import wait_for
from support.faults import Faults, database_of, flip_a_bit
from support.formats import check_resumed, contents_of, server_with
from support.rpc import Rpc, refusal, spec

CONTENTS = contents_of("format-1")
FINISHED = CONTENTS["finished"]
*MODEL_JOBS, RING_JOB = CONTENTS["unfinished"]
# What made the finished job.
REQUEST = spec(samples=FINISHED["samples"], name="finished", tags=["kept"])


@pytest.fixture
def old(sandbox):
    return server_with(sandbox, "format-1")


def dump(server):
    """The format and every row, read from a copy, so that the server's files stay as they are."""
    copy = server.sandbox.root / "copy"
    shutil.rmtree(copy, ignore_errors=True)
    shutil.copytree(server.data_dir, copy, ignore=shutil.ignore_patterns("wolffd.*"))
    with contextlib.closing(sqlite3.connect(copy / "wolff.db")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        tables = database.execute("SELECT name FROM sqlite_schema WHERE type = 'table'").fetchall()
        return {"format": database.execute("PRAGMA user_version").fetchone()[0],
                **{name: database.execute(f"SELECT * FROM {name}").fetchall() for name, in tables}}


def test_a_kill_at_any_write_leaves_the_old_database_or_the_new(sandbox, old):
    before = dump(old)
    undisturbed = server_with(sandbox, "format-1", "--threads", 0).start()
    undisturbed.stop()
    after = dump(undisturbed)
    assert after["format"] > 1 and after["choices"] and after["parts"] == before["parts"]

    faults = Faults(sandbox)
    old.flags = ["--threads", 0]
    # Each attempt starts from what the last one left.
    for write in itertools.count(1):
        old.env = faults.dying_at_write(write)
        old.launch()
        wait_for(lambda: not old.is_running() or "serving" in old.log(), "the kill")
        assert old.process.returncode == -signal.SIGKILL
        left = dump(old)
        if left != before:
            break
    assert left == after
    assert old.log().count('event="upgrading jobs') > 10, "too few kills fell inside the upgrade"

    old.env, old.flags = {}, []
    rpc = Rpc(old.start())
    for stored in CONTENTS["unfinished"]:
        check_resumed(rpc, CONTENTS, stored)


def test_a_full_disk_puts_the_upgrade_off(sandbox, old):
    with database_of(old) as database:
        database.execute("PRAGMA journal_mode = WAL")
    before = dump(old)
    old.prefix = ["prlimit", "--fsize=40000"]
    assert "disk" in old.fail_to_start() and "upgrading the database" in old.log()
    assert dump(old) == before
    old.prefix = []
    check_resumed(Rpc(old.start()), CONTENTS, RING_JOB)
    assert old.restart().log().count("database upgraded") == 1


def test_damaged_jobs_do_not_hold_up_the_rest(old):
    damaged, refused, *sound = MODEL_JOBS
    flip_a_bit(old, "specs", f"job = {damaged['id']}")
    flip_a_bit(old, "upload_parts", "1")
    with database_of(old) as database:
        sealed, = database.execute("SELECT data FROM specs WHERE job = ?", refused["id"]).fetchone()
        body = sealed[:-4].replace(b"kagome", b"nosuch")
        database.execute("UPDATE specs SET data = ? WHERE job = ?",
                         (body + zlib.crc32(body).to_bytes(4, "little"), refused["id"]))
    rpc = Rpc(old.start())
    assert old.log().count("damaged job left as it is") == 2
    assert f'event="runs cannot be resolved" job={refused["id"]} runs=1' in old.log()
    for stored in sound:
        check_resumed(rpc, CONTENTS, stored)
    for stored, cause in [(damaged, "spec of job"), (refused, "lattice: "), (RING_JOB, "upload")]:
        job = rpc.finish(stored["id"], "FAILED")
        assert cause in job.status_message and job.progress.samples == stored["samples"]

    rpc.UploadTable({"table": {"kind": "EDGES", "sites": [0, 1, 1, 2, 2, 3, 3, 0]}})
    rpc.ResumeJob(job_id=RING_JOB["id"])
    check_resumed(rpc, CONTENTS, RING_JOB)


def test_an_old_jobs_file_computes_it_again(old):
    wolff = old.start().wolff
    job_file = wolff("spec", FINISHED["id"])
    assert "format = 1\n" in job_file
    (old.sandbox.work / "old.toml").write_text(job_file)
    again = wolff.run("old.toml")["job"]["id"]
    assert again != FINISHED["id"] and Rpc(old).series_hashes(again) == FINISHED["sha256"]


def test_a_request_from_before_the_upgrade_still_finds_its_job(old):
    with database_of(old) as database:
        database.execute("INSERT INTO requests VALUES ('member', 'submit:a', ?)", FINISHED["id"])
    rpc = Rpc(old.start(), CONTENTS["token"])
    for request in (REQUEST, {**REQUEST, "format": 1}):
        assert rpc.SubmitJob(spec=request, request_id="a").id == FINISHED["id"]
        assert rpc.SubmitJob(spec=request, reuse=True).id == FINISHED["id"]
    assert "other settings" in refusal(rpc.SubmitJob, spec={**REQUEST, "seed": 2}, request_id="a")
    # The newest rules are not what format 1 asks for.
    newest = rpc.submit(seed=3)
    assert rpc.SubmitJob(spec=spec(seed=3, format=1), reuse=True).id != newest
