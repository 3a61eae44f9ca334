"""The Python package of release 1.0 works against this server.

The archive holds that package as it was built, and the examples of its manual as one script.
"""

import json
import sys
import tarfile

import pytest
from support.commands import output_of
from support.formats import FORMATS
from support.rpc import Rpc

STUDY = """
import json, wolff
client = wolff.connect()
settings = dict(model="ising", size="8x8", temperature=[2, 3], dilution=0.25, random_field=0.5,
                samples=200, seed=1)
results = client.run(**settings)
job = results.job
open("again.toml", "w").write(job.job_file())
print(json.dumps({
    "package": wolff.__file__,
    "job": job.id,
    "reused": client.run(**settings, reuse=True).job.id,
    "dilution": job.message.spec.dilution,
    "energies": list(results.to_dataframe()["energy"]),
    "again": [run["energy"].mean for run in client.run("again.toml")],
    "series": results[1].series("magnetization").tobytes().hex(),
}))
"""


@pytest.fixture
def old_python(sandbox, server):
    """Runs Python with the old package, and returns what it printed."""
    with tarfile.open(FORMATS / "python-1.0.tar.xz") as archive:
        archive.extractall(sandbox.work)
    env = {**sandbox.env, "PYTHONPATH": str(sandbox.work), "MPLBACKEND": "agg",
           "WOLFF_SERVER": f"unix:{server.socket}"}
    return lambda *words: output_of(sys.executable, *words, env=env, cwd=sandbox.work)


def test_the_examples_of_its_manual_run(old_python, server):
    old_python("manual.py")
    assert len(Rpc(server).ListJobs(tag="scan").jobs) == 1
    assert all((server.sandbox.work / name).stat().st_size for name in ("binder.png", "potts.h5"))


def test_it_reads_what_the_server_holds(old_python, server):
    seen = json.loads(old_python("-W", "ignore", "-c", STUDY))
    assert seen["package"].startswith(str(server.sandbox.work))
    rpc = Rpc(server)
    energies = [run.observables["energy"].mean for run in rpc.GetResults(job_id=seen["job"]).runs]
    assert seen["energies"] == seen["again"] == energies
    assert seen["series"] == rpc.series(seen["job"], run=1)["magnetization"].hex()
    assert seen["reused"] == seen["job"] and seen["dilution"] == 0.25
