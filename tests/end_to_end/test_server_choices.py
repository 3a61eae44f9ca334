"""A run keeps the choices and columns that it was submitted with, whatever the rules now say."""

import zlib

import pytest
from support.faults import database_of, flip_a_bit
from support.rpc import Rpc, refusal
from support.workers import start_worker

TILED = {"size": (32, 32), "samples": 300, "update": "wolff"}


def edit_choices(server, old, new):
    """Makes it look as if a release with other rules had taken the job."""
    with database_of(server) as database:
        (row, sealed), = [(row, sealed) for row, sealed in
                          database.execute("SELECT rowid, data FROM choices") if old in sealed]
        body = sealed[:-4].replace(old, new)
        database.execute("UPDATE choices SET data = ? WHERE rowid = ?",
                         (body + zlib.crc32(body).to_bytes(4, "little"), row))


@pytest.mark.parametrize("remote", [False, True], ids=["local", "remote"])
def test_stored_choices_and_columns_rule_the_run(sandbox, shared_server, remote):
    server = sandbox.server("--threads", 0, listen=True)
    job = Rpc(server).submit(**TILED)
    assert Rpc(server).GetResults(job_id=job).runs[0].kernel == "tile"
    server.stop()
    edit_choices(server, b"layout tiles", b"layout graph")
    edit_choices(server, b"\ncluster_size\nmagnetization\nabs_magnetization\n",
                 b"\nabs_magnetization\nmagnetization\ncluster_size\n")
    server.flags = ["--threads", 0 if remote else 1]
    rpc = Rpc(server.start())
    if remote:
        start_worker(server, server.add_user("desk", "--worker"))
    rpc.finish(job)
    rpc.finish(rpc.ExtendJob(job_id=job, samples=100).id)

    reference = Rpc(shared_server)
    general = reference.run(**{**TILED, "samples": 400}, kernel="general")
    assert list(rpc.series(job))[:2] == ["energy", "abs_magnetization"]
    assert rpc.series(job) == reference.series(general)
    ours, theirs = rpc.GetResults(job_id=job).runs[0], reference.GetResults(job_id=general).runs[0]
    assert ours.kernel == "general" and dict(ours.observables) == dict(theirs.observables)


def test_a_sweep_stores_its_columns_once(sandbox):
    server = sandbox.server("--threads", 0)
    Rpc(server).submit(model="xy", size=(512, 4), correlation_axis="x", field=0.5,
                       temperature=[1 + index / 100 for index in range(200)])
    server.stop()
    with database_of(server) as database:
        assert database.execute("SELECT count(*) FROM choices WHERE length(data) > 1000"
                                ).fetchone() == (1,)


def test_damaged_choices_fail_their_run_and_erase_nothing(server):
    job = Rpc(server).run()
    server.stop()
    flip_a_bit(server, "choices", "number = 1")
    rpc = Rpc(server.start())
    assert f"`wolff spec {job}`" in refusal(rpc.series, job)
    rpc.ExtendJob(job_id=job, samples=100)
    assert "choices of run 0 are damaged" in rpc.finish(job, "FAILED").status_message
    rpc.ResumeJob(job_id=job)
    rpc.finish(job, "FAILED")
    server.stop()
    flip_a_bit(server, "choices", "number = 1")
    rpc = Rpc(server.start())
    assert rpc.samples(job) == 100
    rpc.ResumeJob(job_id=job)
    assert rpc.finish(job).progress.samples == 200


def test_a_run_that_is_refused_in_the_middle_of_a_large_sweep_fails_alone(server):
    rpc = Rpc(server)
    job = rpc.submit(size=(2, 2), samples=1, potential="s/(a-100)",
                     parameters={"a": {"values": list(range(201))}})
    assert rpc.finish(job, "FAILED").status_message.startswith("run 100 failed: potential: ")
    assert rpc.samples(job) == 200


def test_a_sweep_of_the_disorder_may_start_from_none(server):
    rpc = Rpc(server)
    job = rpc.run(size=(32, 32), realizations=2, sweeps={"dilution": {"values": [0, 0.2]}})
    assert [run.kernel for run in rpc.GetResults(job_id=job).runs] == ["tile", "tile"]
    assert "realizations: " in refusal(rpc.submit, realizations=2)


def test_a_query_by_field_sees_a_swept_component(server):
    rpc = Rpc(server)
    rpc.run(model="xy", field_components=[0.3, 0],
            sweeps={"field_components_2": {"values": [0, 0.4]}})
    assert [run.point.index for run in rpc.QueryRuns(field={"min": 0.5, "max": 0.5}).runs] == [1]
