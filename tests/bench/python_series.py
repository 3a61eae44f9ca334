#!/usr/bin/python3
"""Times a series of 10^7 samples on its way from a server on loopback into numpy."""

import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support import Sandbox  # noqa: E402
from support.python_package import package_folder  # noqa: E402

SAMPLES = 10_000_000
REPEATS = 3


def main():
    sys.path.insert(0, str(package_folder()))
    import wolff

    with Sandbox() as sandbox:
        server = sandbox.server("--threads", 1, listen=True)
        client = wolff.connect(server.address, token=server.add_user("bench"))
        run = client.run(model="ising", size="4x4", temperature=2.269185, field=0.01, seed=1,
                         samples=SAMPLES, clusters_per_sample=1)[0]
        for columns in (["energy"], None):
            times = []
            for _ in range(REPEATS):
                start = time.perf_counter()
                series = run.series(columns)
                times.append(time.perf_counter() - start)
                assert all(len(values) == SAMPLES for values in series.values())
            print(f"{len(series)} column(s) of {SAMPLES} samples: median "
                  f"{statistics.median(times):.2f} s, slowest {max(times):.2f} s")


if __name__ == "__main__":
    main()
