#!/usr/bin/python3
"""Measures wolffd on loopback. Name the measurements to make; by default, all but the soak."""

import argparse
import multiprocessing
import random
import statistics
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support import BIN_DIR, Sandbox, wait_for  # noqa: E402
from support.models import BULKY  # noqa: E402
from support.process_usage import peak_megabytes, resident_megabytes  # noqa: E402
from support.rpc import ENDLESS, Rpc, spec  # noqa: E402
from support.workers import start_worker  # noqa: E402

CRITICAL = 2.269185
TINY = {"size": (4, 4), "samples": 20, "thermalization": 10, "clusters_per_sample": 1,
        "start": "ordered"}


def timed(action, *arguments, **keywords):
    start = time.perf_counter()
    action(*arguments, **keywords)
    return time.perf_counter() - start


def temperatures(count):
    return [2 + index / count for index in range(count)]


def bare_rate(model, size, temperature, seconds):
    line = subprocess.check_output([BIN_DIR / "wolff_bench", "--case", model, str(len(size)),
                                    str(size[0]), str(temperature), "0.01", str(seconds)])
    return 1e9 / float(line.split()[1])


def server_rate(box, model, size, temperature, seconds, threads):
    """Flipped sites a second of wall time, over the extension of a thermalised job."""
    rpc = Rpc(box.server("--threads", threads))
    settings = {"model": model, "size": size, "temperature": temperature, "field": 0.01,
                "move": "uniform" if model == "xy" else None}
    # Each replica would choose an interval of its own, and the threads would get unequal work.
    interval = rpc.GetResults(job_id=rpc.run(**settings)).runs[0].clusters_per_sample
    job = rpc.run(**settings, clusters_per_sample=interval, replicas=threads)

    def extend(samples):
        return timed(lambda: rpc.finish(rpc.ExtendJob(job_id=job, samples=samples).id))

    samples = int(500 * seconds / extend(500))
    samples = int(samples / 10 * seconds / extend(samples // 10))
    elapsed = extend(samples)
    cluster_size = rpc.GetResults(job_id=job).runs[0].observables["cluster_size"].mean
    return threads * samples * interval * cluster_size / elapsed


def throughput(box, seconds=3):
    """A job with default measurements against the bare kernel, and two threads against one."""
    for case in [("ising", (64, 64), CRITICAL), ("ising", (256, 256), CRITICAL),
                 ("xy", (32, 32, 32), 2.2018)]:
        bare = bare_rate(*case, seconds / 2)
        one, two = (server_rate(box, *case, seconds, threads) for threads in (1, 2))
        print(f"{case[0]} {case[1]}: {one / bare:.0%} of the bare kernel's rate; "
              f"two threads give {two / one:.2f} times one")


def latency(box):
    """Accepting 10,000 runs, starting a small job behind them, and cancelling."""
    server = box.server("--threads", 2, listen=True)
    ada, bob = (Rpc(server, server.add_user(name)) for name in ("ada", "bob"))
    seconds = timed(ada.submit, size=(256, 256), temperature=temperatures(10_000), samples=ENDLESS)
    print(f"a job of 10,000 runs is accepted in {seconds * 1e3:.0f} ms")
    ada.await_samples("1")
    seconds = max(timed(bob.run) for _ in range(10))
    print(f"behind it, another user's small job ends within {seconds * 1e3:.0f} ms")
    ada.CancelJob(job_id="1")

    # Each of its clusters is nearly the whole lattice.
    job = ada.submit(size=(40_000, 40_000), temperature=1.5)
    time.sleep(2)
    seconds = timed(lambda: ada.CancelJob(job_id=job) and wait_for(
        lambda: ada.GetServerInfo().running_chains == 0))
    print(f"inside a cluster of 1.6e9 sites, a cancel takes effect in {seconds * 1e3:.0f} ms")


def submission(box):
    """Accepting large sweeps, and the bytes that each run then takes in the database."""
    for runs, name, settings in [
            (10_000, "Ising", {"size": (256, 256)}), (100_000, "Ising", {"size": (256, 256)}),
            (100_000, "XY with a correlation function",
             {"model": "xy", "size": (1024, 1024), "field": 0.5, "correlation_axis": "x"}),
            (10_000, "clock with a potential",
             {"model": "clock", "q": 6, "size": (64, 64), "potential": "0.1*cos(2*theta)"})]:
        server = box.server("--threads", 0)
        rpc = Rpc(server)
        rpc.GetServerInfo()
        seconds = timed(rpc.SubmitJob, {"spec": spec(**settings, temperature=temperatures(runs))})
        server.stop()
        print(f"{runs} runs of {name}: {seconds * 1e3:.0f} ms, and "
              f"{(server.data_dir / 'wolff.db').stat().st_size / runs:.0f} bytes a run")


def bundles(box, replicas=10_000):
    """Tiny replicas completed, in bundles and alone, by the server's threads and by a worker's."""
    for threads in (2, 0):
        server = box.server("--threads", threads, listen=True)
        if threads == 0:
            start_worker(server, server.add_user("desk", "--worker"), "--threads", 2)
        rpc = Rpc(server)
        rpc.run(**TINY)
        # A job with a budget is never bundled.
        bundled, alone = (replicas / timed(rpc.run, **TINY, replicas=replicas, cpu_budget=budget)
                          for budget in (None, 1e6))
        print(f"{'local' if threads else 'remote'}: {bundled:.0f} chains a second in bundles, "
              f"and {alone:.0f} alone")


def memory(box):
    """The server's peak memory with Ising 16384 x 16384, through a restart."""
    server = box.server("--threads", 1)
    job = Rpc(server).run(size=(16384, 16384), temperature=CRITICAL, field=0.01, samples=2,
                          thermalization=2, clusters_per_sample=1, start="ordered")
    first = peak_megabytes(server.process)
    rpc = Rpc(server.restart())
    rpc.finish(rpc.ExtendJob(job_id=job, samples=2).id)
    print(f"Ising 16384 x 16384: a peak of {max(first, peak_megabytes(server.process)):.0f} MB")


def stored(box, jobs=1000, runs=100):
    """Listing and querying with 100,000 stored runs."""
    server = box.server("--threads", 2)
    rpc = Rpc(server)
    start = time.perf_counter()
    ids = [rpc.submit(**TINY, temperature=temperatures(runs), tags=[f"tag{index}"])
           for index in range(jobs)]
    for job in ids:
        rpc.finish(job)
    print(f"{jobs * runs / (time.perf_counter() - start):.0f} tiny runs a second")
    rpc = Rpc(server.restart())
    rpc.GetServerInfo()
    for method, fields in [
            ("ListJobs", {}), ("ListJobs", {"tag": "tag0"}), ("ListJobs", {"name": "nothing"}),
            ("QueryRuns", {}), ("QueryRuns", {"tag": "tag0"}), ("QueryRuns", {"model": "potts"}),
            ("QueryRuns", {"temperature": {"min": 2.5, "max": 2.5}, "size": [4, 4]}),
            ("QueryRuns", {"field": {"min": 1}}), ("GetResults", {"job_id": ids[0]})]:
        seconds = max(timed(getattr(rpc, method), **fields) for _ in range(5))
        print(f"{seconds * 1e3:6.1f} ms at worst  {method} {fields}")


def act_as_client(rpc, study, end, jobs):
    while time.time() < end:
        time.sleep(random.uniform(0, 2))
        job = rpc.run(size=(16, 16), temperature=[2, 2.5], samples=200, seed=None)
        rpc.QueryRuns(page_size=20, model="ising", observables=["energy"])
        rpc.GetJob(job_id=study)
        rpc.series(job)
        if random.random() < 0.2:
            rpc.DeleteJob(job_id=job)
        jobs.append(job)


def run_clients(server, tokens, study, end, results):
    jobs, errors = [], []
    threading.excepthook = lambda failure: errors.append(str(failure.exc_value))
    threads = [threading.Thread(target=act_as_client, args=(Rpc(server, token), study, end, jobs))
               for token in tokens]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    results.put((jobs, errors))


def load(server, count, seconds, busy):
    """Runs clients, each a user with a connection.

    One more client times the status of a job of 10,000 runs, which may keep the threads busy. It
    has a process to itself, so that it does not wait for the others at Python's interpreter lock.
    """
    root = Rpc(server)
    tokens = [root.AddUser(name=f"user{index}").token for index in range(count + 1)]
    probe = Rpc(server, tokens.pop())
    study = probe.submit(size=(256, 256), temperature=temperatures(10_000), samples=10**6)
    if not busy:
        probe.PauseJob(job_id=study)
    # A process that has used gRPC must not fork, so the clients start afresh.
    context = multiprocessing.get_context("spawn")
    results = context.Queue()
    address, start = argparse.Namespace(address=server.address), time.time()
    end = start + seconds
    processes = [context.Process(target=run_clients,
                                 args=(address, tokens[i::4], study, end, results))
                 for i in range(4)]
    for process in processes:
        process.start()
    latencies, resident = [], {}
    while time.time() < end:
        latencies.append(timed(probe.GetJob, job_id=study))
        resident[(time.time() - start) // 60] = resident_megabytes(server.process)
        time.sleep(random.uniform(0, 0.02))
    jobs, errors = (sum(parts, []) for parts in zip(*(results.get() for _ in processes)))
    percentiles = statistics.quantiles(latencies, n=100)
    print(f"{count} clients, {len(jobs)} jobs in {seconds} s, {len(errors)} errors", *errors[:3])
    print(f"a status call takes {percentiles[49] * 1e3:.1f} ms at the median, and "
          f"{percentiles[98] * 1e3:.1f} ms at the 99th percentile of {len(latencies)}")
    print("resident MB, by minute:", *(f"{size:.0f}" for size in resident.values()))


def clients(box):
    """100 clients submit, watch and query at once on a busy server."""
    load(box.server("--threads", 2, listen=True), 100, 15, busy=True)


def soak(box):
    """Resident memory through ten minutes of 10 such clients, with very short slices."""
    load(box.server("--threads", 2, "--slice-seconds", 0.001, listen=True), 10, 600, busy=False)


def reweighting(box):
    """Reweighting 3·10⁷ samples to 1,000 temperatures, alone and four at once."""
    server = box.server("--threads", 2)
    job = server.wolff.submit(model="ising", size="4x4", temperature=3, replicas=2,
                              samples=15_000_000, seed=1)
    server.wolff("wait", job)

    def reweight(count):
        words = ("reweight", job, "-y", "specific_heat", "-T", "2.99:3.01:1000")
        for client in [server.wolff.spawn(*words) for _ in range(count)]:
            assert len(client.communicate()[0].splitlines()) > 1000

    print(f"one takes {timed(reweight, 1):.1f} s, and four {timed(reweight, 4):.1f} s")


def uploads(box):
    """Peak memory under --memory 500MB: uploads of 10⁷ edges, a long queue, a large result."""
    text = "".join(f"{i % 10**5} {10**5 + i // 10**5} {i % 7}.25\n" for i in range(10**7)).encode()
    parts = [{"table": {"kind": "EDGES"}, "text": text[start:start + 10**6]}
             for start in range(0, len(text), 10**6)]
    for count in (1, 3):
        server = box.server("--threads", 0, "--memory", "500MB")
        with ThreadPoolExecutor() as pool:
            table, *_ = pool.map(lambda _: Rpc(server).UploadTable(*parts).id, range(count))
        print(f"{count} of {len(text) / 1e6:.0f} MB: {peak_megabytes(server.process):.0f} MB")
    Rpc(server.restart()).submit(size=[], edges=table)
    print(f"submitting that graph: {peak_megabytes(server.process):.0f} MB")

    server = box.server("--threads", 0)
    rpc, sizes = Rpc(server), []
    for _ in range(41):
        rpc.submit(temperature=temperatures(100), replicas=10_000, samples=10**6)
        sizes.append(resident_megabytes(server.process))
    print(f"a queued job of 10⁶ chains: {(sizes[-1] - sizes[0]) * 1000 / 40:.0f} kB")

    server = box.server("--threads", 2, "--memory", "500MB")
    rpc = Rpc(server)
    job = rpc.run(**{**TINY, "samples": 1024}, replicas=10_000, keep_series="none")
    rpc.PauseJob(job_id=rpc.ExtendJob(job_id=job, samples=10**9).id)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda _: rpc.GetResults(job_id=job), range(8)))
    print(f"8 results of 10,000 chains at once: {peak_megabytes(server.process):.0f} MB")


def deletion(box):
    """A write's latency while 10 GB is deleted, with 1 GB of a later job behind it in the file."""
    server = box.server("--threads", 2)
    rpc = Rpc(server)

    def store(gigabytes):
        job = rpc.submit(**BULKY, samples=ENDLESS, replicas=2)
        while rpc.GetJob(job_id=job).progress.stored_bytes < gigabytes * 1e9:
            time.sleep(0.5)
        return rpc.CancelJob(job_id=job).id

    doomed, kept = store(10), store(1)
    start, latencies = time.perf_counter(), []
    rpc.DeleteJob(job_id=doomed)
    while (server.data_dir / "wolff.db").stat().st_size > 1.2e9:
        latencies.append(timed(rpc.UpdateJob, job_id=kept, notes=str(len(latencies))))
        time.sleep(random.uniform(0, 0.04))
    percentiles = statistics.quantiles(latencies, n=100)
    print(f"{time.perf_counter() - start:.0f} s; {len(latencies)} writes: median "
          f"{percentiles[49] * 1e3:.1f} ms, 99th percentile {percentiles[98] * 1e3:.1f} ms, "
          f"slowest {max(latencies) * 1e3:.0f} ms")


def export(box):
    """HDF5 and CSV exports of 100,000 tiny runs."""
    server = box.server("--threads", 2)
    job = server.wolff.submit(model="ising", size="4x4", temperature="2:3:100000", samples=20,
                              thermalization=10, clusters_per_sample=1, start="ordered")
    server.wolff.spawn("wait", job).wait()
    for name, *flags in (["estimates.csv", "--estimates"], ["estimates.h5", "--estimates"],
                         ["series.h5"]):
        seconds = timed(server.wolff.spawn("export", job, "-o", name, *flags).wait)
        print(f"{name}: {seconds:.0f} s, {(box.work / name).stat().st_size / 1e6:.0f} MB, "
              f"peak memory {peak_megabytes(server.process):.0f} MB")


def main():
    known = {measure.__name__: measure for measure in
             (throughput, latency, submission, bundles, memory, stored, clients, reweighting,
              uploads, deletion, export, soak)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter,
        epilog="\n".join(f"{name:12}{measure.__doc__}" for name, measure in known.items()))
    parser.add_argument("names", nargs="*", default=list(known)[:-1])
    for name in parser.parse_args().names:
        if name not in known:
            parser.error(f"there is no measurement {name}")
        with Sandbox() as box:
            known[name](box)


if __name__ == "__main__":
    main()
