#!/usr/bin/python3
"""Writes format-N.db.xz and format-N.json for the format of the wolffd that is built.

Run it once for each new format. The files of a released format are never made again:
tests/end_to_end/test_server_formats.py checks that every later version opens and resumes them.
"""

import json
import lzma
import sqlite3
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1]))

from support import Sandbox  # noqa: E402
from support.models import MODELS  # noqa: E402
from support.rpc import Rpc  # noqa: E402

STORED_SAMPLES = 300
ADDED_SAMPLES = 2700


def describe(rpc, job):
    return {"id": job, "samples": STORED_SAMPLES, "sha256": rpc.series_hashes(job)}


def main():
    with Sandbox() as box:
        server = box.server(listen=True)
        token = Rpc(server).AddUser(name="member").token
        rpc = Rpc(server, token)
        ring = rpc.UploadTable({"table": {"kind": "EDGES", "sites": [0, 1, 1, 2, 2, 3, 3, 0]}}).id
        finished = rpc.run(samples=STORED_SAMPLES, name="finished", tags=["kept"])
        unfinished = [rpc.run(**settings, samples=STORED_SAMPLES)
                      for settings in [*MODELS, {"size": [], "edges": ring}]]
        # With no threads, the extended jobs stay where they are.
        server.flags = ["--threads", 0]
        server.restart()
        for job in unfinished:
            rpc.ExtendJob(job_id=job, samples=ADDED_SAMPLES)
        contents = {
            "token": token,
            "finished": describe(rpc, finished),
            "energy": rpc.GetResults(job_id=finished).runs[0].observables["energy"].mean,
            "unfinished": [describe(rpc, job) for job in unfinished],
        }
        backup = box.work / "backup.db"
        Rpc(server).Backup(path=str(backup))
        number, = sqlite3.connect(backup).execute("PRAGMA user_version").fetchone()
        stored = HERE / f"format-{number}.db.xz"
        if stored.exists():
            sys.exit(f"{stored} exists; remove it first, if that format was never released")
        stored.write_bytes(lzma.compress(backup.read_bytes()))
        (HERE / f"format-{number}.json").write_text(json.dumps(contents, indent=1) + "\n")


if __name__ == "__main__":
    main()
