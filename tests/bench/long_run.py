#!/usr/bin/python3
"""Times results, analyses and exports of one very long run, with the server's peak memory."""

import argparse
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support import Sandbox  # noqa: E402
from support.process_usage import cpu_seconds, peak_megabytes  # noqa: E402

COMMANDS = [
    "results long",
    "reweight long -y specific_heat -T 2.2:2.4:5",
    "plot long --histogram",
    "export long --format hdf5",
    "export long --format csv",
    "export long --format json",
]


def measure(server, command):
    start = time.monotonic()
    client = server.wolff.spawn(*command.split(), popen={"stdout": subprocess.DEVNULL})
    _, errors = client.communicate()
    if client.returncode != 0:
        sys.exit(f"wolff {command} failed: {errors}")
    print(f"{time.monotonic() - start:8.2f} s; server {cpu_seconds(server.process):7.2f} CPU s, "
          f"{peak_megabytes(server.process):4.0f} MB: wolff {command}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", default="1e8")
    samples = parser.parse_args().samples
    with Sandbox() as box:
        server = box.server("--threads", 1)
        measure(server, "run --name long --model ising --size 4x4 -T 2.269185 --seed 1 "
                f"--clusters-per-sample 1 --samples {samples}")
        for command in COMMANDS:
            # A fresh server has nothing in its caches, and a peak that is this command's.
            server.restart()
            measure(server, command)


if __name__ == "__main__":
    main()
