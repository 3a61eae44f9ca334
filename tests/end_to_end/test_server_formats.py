"""Every released format of the database still opens, and its unfinished runs resume."""

import json
import lzma
import math

import pytest
from support import DATA
from support.faults import database_of
from support.rpc import Rpc

FORMATS = DATA / "formats"


def check_stored_samples(rpc, job):
    assert rpc.series_hashes(job["id"], max_samples=job["samples"]) == job["sha256"]


def test_the_present_format_has_its_file(server):
    server.stop()
    with database_of(server) as database:
        number, = database.execute("PRAGMA user_version").fetchone()
    assert (FORMATS / f"format-{number}.json").exists(), "run tests/data/formats/make.py"


@pytest.mark.parametrize("name", sorted(path.stem for path in FORMATS.glob("*.json")))
def test_an_old_database_opens_and_resumes(sandbox, name):
    contents = json.loads((FORMATS / f"{name}.json").read_text())
    server = sandbox.server(listen=True, start=False)
    server.data_dir.mkdir()
    (server.data_dir / "wolff.db").write_bytes(
        lzma.decompress((FORMATS / f"{name}.db.xz").read_bytes()))
    rpc = Rpc(server.start(), contents["token"])

    check_stored_samples(rpc, contents["finished"])
    assert rpc.QueryRuns(tag="kept").runs[0].observables["energy"].mean == contents["energy"]
    for stored in contents["unfinished"]:
        job = rpc.finish(stored["id"])
        assert job.progress.samples == job.spec.samples > stored["samples"]
        check_stored_samples(rpc, stored)
        # Another version or instruction set may draw other samples, but of the same physics.
        job.spec.disorder_seed = job.spec.seed
        job.spec.seed += 1
        fresh = rpc.finish(rpc.SubmitJob({"spec": job.spec}).id)
        old, new = (rpc.GetResults(job_id=each.id).runs[0].observables["energy"]
                    for each in (job, fresh))
        assert abs(old.mean - new.mean) < 5 * math.hypot(old.error, new.error), job.spec
