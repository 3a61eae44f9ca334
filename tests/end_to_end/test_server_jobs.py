"""A job's life, and the calls that read it."""

import numpy as np
import pytest
from support import wait_for
from support.rpc import ENDLESS, STATES, Rpc, refusal, spec


@pytest.fixture(scope="module")
def rpc(shared_server):
    return Rpc(shared_server)


def chain_lengths(rpc, job, chains):
    return [len(rpc.series(job, chain=chain)["energy"]) // 8 for chain in range(chains)]


def test_a_result_has_its_provenance(rpc):
    job = rpc.finish(rpc.submit(seed=None, replicas=2))
    assert (job.progress.fraction, job.progress.samples, job.progress.finished_runs) == (1, 200, 1)
    run, = rpc.GetResults(job_id=job.id).runs
    assert job.spec.HasField("seed") and run.seed == job.spec.seed
    assert run.program_version == rpc.GetServerInfo().version
    assert run.kernel and run.instruction_set and run.cpu_seconds == job.progress.cpu_seconds > 0


def test_a_series_does_not_depend_on_threads_slices_pauses_or_extensions(sandbox, rpc):
    settings = {"size": [(16, 16), (24, 24)], "replicas": 2, "field": 0.01}
    choppy = Rpc(sandbox.server("--threads", 3, "--slice-seconds", 0.001))
    job = choppy.run(**settings, samples=1)
    choppy.ExtendJob(job_id=job, samples=2999)
    choppy.ExtendJob(job_id=job, samples=2000)
    for interrupt in (choppy.PauseJob, choppy.CancelJob):
        # A quick machine may have finished.
        if refusal(interrupt, job_id=job) == "OK":
            choppy.ResumeJob(job_id=job)
    assert choppy.finish(job).spec.samples == 5000

    plain = rpc.run(**settings, samples=5000)
    for run, result in enumerate(choppy.GetResults(job_id=job).runs):
        assert dict(result.observables) == dict(rpc.GetResults(job_id=plain).runs[run].observables)
        for chain in range(2):
            which = {"run": run, "chain": chain}
            assert choppy.series(job, **which) == rpc.series(plain, **which)


def test_a_paused_job_keeps_its_samples_and_partial_results_through_a_restart(sandbox):
    server = sandbox.server("--slice-seconds", 0.01)
    rpc = Rpc(server)
    job = rpc.submit(samples=ENDLESS)
    rpc.await_samples(job)
    running = rpc.GetResults(job_id=job)
    assert STATES[running.runs[0].state] == "RUNNING" and running.job.progress.seconds_remaining > 0
    samples = rpc.PauseJob(job_id=job).progress.samples
    wait_for(lambda: rpc.GetServerInfo().running_chains == 0, "the slice to end")

    rpc = Rpc(server.restart())
    assert STATES[rpc.PauseJob(job_id=job).state] == "PAUSED"
    run, = rpc.GetResults(job_id=job).runs
    assert (STATES[run.state], run.samples) == ("PAUSED", samples)
    energy = np.frombuffer(rpc.series(job)["energy"])
    assert run.observables["energy"].mean == pytest.approx(energy.mean(), rel=1e-12)
    rpc.ResumeJob(job_id=job)
    rpc.await_samples(job, samples)


def test_a_cpu_budget_is_shared_among_the_chains_and_extend_adds_to_each(rpc):
    job = rpc.finish(rpc.submit(size=(32, 32), samples=None, cpu_budget=0.3, replicas=3))
    assert 0.3 <= job.progress.cpu_seconds < 0.6
    before = chain_lengths(rpc, job.id, 3)
    for added in (10, 20):
        rpc.ExtendJob(job_id=job.id, samples=10)
        rpc.finish(job.id)
        assert chain_lengths(rpc, job.id, 3) == [length + added for length in before]


def test_the_first_stop_that_is_reached_ends_a_run(rpc):
    reached = rpc.run(samples=ENDLESS, target_error=0.005, replicas=2)
    run, = rpc.GetResults(job_id=reached).runs
    assert 0.003 < run.observables["energy"].error <= 0.005
    rpc.ExtendJob(job_id=reached, samples=7)
    assert rpc.finish(reached).progress.samples == run.samples + 14
    assert rpc.samples(rpc.run(samples=2500, target_error=1e-6, replicas=2)) == 5000


def test_a_failed_run_leaves_the_others_alone(rpc):
    job = rpc.submit(potential="s/(h-2)", parameters={"h": {"values": [*range(1, 400)]}}, samples=1)
    assert rpc.finish(job, "FAILED").status_message.startswith("run 1 failed: potential:")
    states = [STATES[run.state] for run in rpc.GetResults(job_id=job, runs=[2, 0, 1, 1]).runs]
    assert states == ["SUCCEEDED", "FAILED", "SUCCEEDED"]


def test_calls_that_make_no_sense_are_refused(rpc):
    job = rpc.run()
    unfinished = rpc.submit(samples=None, cpu_budget=1000)
    rpc.CancelJob(job_id=unfinished)
    for expected, method, fields in [
        ("FAILED_PRECONDITION", "CancelJob", {}),
        ("FAILED_PRECONDITION", "PauseJob", {}),
        ("FAILED_PRECONDITION", "ResumeJob", {}),
        ("FAILED_PRECONDITION", "ExtendJob", {"job_id": unfinished, "samples": 1}),
        ("INVALID_ARGUMENT samples:", "ExtendJob", {"samples": 0}),
        ("INVALID_ARGUMENT samples:", "ExtendJob", {"samples": 2**63 - 1}),
        ("INVALID_ARGUMENT name:", "UpdateJob", {"name": "x" * 1000}),
        ("INVALID_ARGUMENT runs:", "GetResults", {"runs": [1]}),
        ("INVALID_ARGUMENT page_size:", "GetResults", {"page_size": -1}),
        ("INVALID_ARGUMENT page_token:", "GetResults", {"page_token": "1.-1"}),
        ("INVALID_ARGUMENT run:", "StreamSeries", {"run": -1}),
        ("INVALID_ARGUMENT chain:", "StreamConfiguration", {"chain": 1}),
        ("INVALID_ARGUMENT stride:", "StreamSeries", {"stride": -1}),
        ("INVALID_ARGUMENT columns:", "StreamSeries", {"columns": ["nothing" * 10_000]}),
        ("NOT_FOUND", "GetJob", {"job_id": "1; DROP TABLE jobs"}),
        ("NOT_FOUND", "WatchJob", {"job_id": "99999"}),
    ]:
        assert refusal(getattr(rpc, method), **{"job_id": job, **fields}).startswith(expected)
    assert rpc.finish(job).progress.samples == 100


def test_any_stretch_of_a_series_can_be_streamed(rpc):
    job = rpc.run(size=(4, 4), samples=60_000, clusters_per_sample=1)
    whole = np.frombuffer(rpc.series(job)["magnetization"])
    assert len(whole) == 60_000
    for first, stride, most in [(0, 7, 0), (20_001, 1, 30_000), (5, 25_000, 0), (59_999, 3, 9),
                                (1, 2**63 - 1, 2**63 - 1), (60_000, 1, 0)]:
        streamed = []
        for chunk in rpc.StreamSeries(job_id=job, columns=["magnetization"], first_sample=first,
                                      stride=stride, max_samples=most):
            assert chunk.first_sample == first + stride * len(streamed)
            streamed.extend(np.frombuffer(chunk.columns[0].values))
        assert streamed == list(whole[first::stride][:most or None])


@pytest.mark.parametrize("settings, shape", [
    ({"model": "heisenberg", "size": (50, 45, 42)}, (42, 45, 50, 3)),
    ({"model": "potts", "q": 3, "lattice": "kagome", "size": (50, 45)}, (1, 45, 50, 3)),
])
def test_a_picture_is_a_thinned_plane_of_the_configuration(rpc, settings, shape):
    job = rpc.run(**settings, samples=1, thermalization=1, clusters_per_sample=1, start="random")

    def read(side):
        chunks = list(rpc.StreamConfiguration(job_id=job, picture_side=side))
        return chunks[0].size, np.frombuffer(b"".join(chunk.values for chunk in chunks), "<f4")

    size, picture = read(16)
    assert size == [13, 15]
    assert list(picture) == list(read(0)[1].reshape(shape)[0, ::3, ::4].flat)


def test_jobs_and_runs_are_found_by_filters_on_every_page(server):
    root, ada = Rpc(server), Rpc(server, server.add_user("ada"))
    scan = root.run(size=[(4, 4), (6, 6)], temperature=[2, 2.1 + 0.2, 2.5], name="A 100% scan")
    cubic = ada.run(model="xy", size=(4, 4, 4), field=[-0.1, 0.1], tags=["paper"])
    paused = ada.submit(model="potts", q=3, samples=ENDLESS, thermalization=ENDLESS)
    ada.PauseJob(job_id=paused)
    root.UpdateJob(job_id=scan, tags={"values": ["paper", "x'y"]})

    def jobs(**fields):
        pages = ada.pages("ListJobs", page_size=1, **fields)
        return [job.id for page in pages for job in page.jobs]

    def runs(**fields):
        pages = ada.pages("QueryRuns", page_size=2, observables=["energy"], **fields)
        found = [run for page in pages for run in page.runs]
        assert all(list(run.observables) == ["energy"] for run in found)
        return [(run.job_id, run.point.index) for run in found]

    assert jobs() == [paused, cubic, scan]
    assert jobs(owner="ada", states=["SUCCEEDED", "RUNNING"]) == jobs(model="Vector") == [cubic]
    assert jobs(tag="x'y") == jobs(name="% SCAN") == [scan]
    assert jobs(name="_") == jobs(states=["QUEUED"]) == []
    assert runs() == runs(tag="paper") == [(cubic, 0), (cubic, 1)] + [(scan, i) for i in range(6)]
    assert runs(lattice="square", temperature={"min": 2.3, "max": 2.3}) == [(scan, 1), (scan, 4)]
    assert runs(size=[6, 6], temperature={"min": 2.4}, model="ising") == [(scan, 5)]
    assert runs(owner="ada", lattice="hypercubic", field={"max": -0.1}) == [(cubic, 0)]
    assert refusal(ada.QueryRuns, field={"min": "NaN"}).startswith("INVALID_ARGUMENT field:")


def test_a_page_is_cut_to_fit_in_a_message(rpc):
    job = rpc.run(size=(1024, 2), temperature=[*range(1, 501)], correlation_axis="x", samples=2,
                  thermalization=0, clusters_per_sample=1)
    pages = list(rpc.pages("GetResults", job_id=job, page_size=1000))
    assert len(pages) > 1
    assert [run.point.index for page in pages for run in page.runs] == list(range(500))


def test_a_preview_stores_nothing(rpc):
    before = rpc.ListJobs().jobs
    assert rpc.PreviewJob(spec=spec(temperature=[1, 2])).run_count == 2
    assert rpc.ListJobs().jobs == before
