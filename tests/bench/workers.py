#!/usr/bin/python3
"""How many slices one coordinator can take from 1,000 simulated workers.

Each worker has its own connection and heartbeat, and commits copies of a real 10-second slice.
Needs the test build. The database goes in TMPDIR, and grows by some gigabytes.
"""

import argparse
import resource
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support import Sandbox, wait_for  # noqa: E402
from support.process_usage import cpu_seconds, peak_megabytes  # noqa: E402

CASES = {
    "ising-256": {"model": "ising", "size": "256x256", "temperature": 2.269185},
    "ising-1024": {"model": "ising", "size": "1024x1024", "temperature": 2.269185},
    "xy-32": {"model": "xy", "size": "32x32x32", "temperature": 2.201839},
}
SLICE_SECONDS = 10


def measure(box, case, count, pause, seconds, keep_series):
    server = box.server("--threads", 0, "--metrics", "127.0.0.1:0", "--worker-slice-seconds",
                        SLICE_SECONDS, listen=True)
    server.wolff.submit(**CASES[case], field=0.01, replicas=count, samples=10**10,
                        thermalization=1000, start="ordered", keep_series=keep_series)
    log = box.work / "latencies"
    with log.open("w") as output:
        load = box.spawn([box.bin_dir / "wolff_simulated_workers", server.address, count, pause],
                         env={"WOLFF_TOKEN": server.add_user("load", "--worker")},
                         stdin=subprocess.PIPE, stdout=output)

    def reading():
        metrics = server.metrics()
        return (time.monotonic(), metrics["wolff_worker_commits_total"],
                metrics["wolff_worker_committed_bytes_total"], cpu_seconds(server.process),
                cpu_seconds(load))

    wait_for(lambda: server.metrics()["wolff_workers_busy"] == count, "every worker to join")
    first = reading()
    time.sleep(seconds)
    elapsed, commits, size, cpu, load_cpu = (b - a for a, b in zip(first, reading()))
    slice_bytes, *latencies = map(float, log.read_text().split("\n")[:-1])
    print(f"| {case} | {slice_bytes / 1e3:.0f} | {pause:g} | {commits / elapsed:.0f} "
          f"| {size / elapsed / 1e6:.0f} | {sorted(latencies)[len(latencies) * 99 // 100]:.2f} "
          f"| {cpu / elapsed:.2f} | {load_cpu / elapsed:.2f} "
          f"| {peak_megabytes(server.process):.0f} | {latencies.count(-1)} "
          f"| {server.metrics()['wolff_workers_lost_total']:.0f} |", flush=True)
    load.kill()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--workers", type=int, default=1000)
    parser.add_argument("--pauses", nargs="+", type=float, default=[SLICE_SECONDS, 0],
                        help="seconds between a worker's commits; 0 finds the server's limit")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--keep-series", default="all")
    options = parser.parse_args()
    most_files = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    print("| case | slice, kB | pause, s | commits/s | MB/s | commit p99, s | server cores "
          "| load cores | server MB | failed | lost |\n" + "|---" * 11 + "|")
    for case in options.cases:
        for pause in options.pauses:
            with Sandbox() as box:
                measure(box, case, options.workers, pause, options.seconds, options.keep_series)


if __name__ == "__main__":
    main()
