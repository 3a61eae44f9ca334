"""The exported files, read as users read them."""

import csv
import io
import json

import h5py
import numpy as np
import pandas as pd
import pytest

NAME = '=cmd|"a, b" é'
SEED = 2**64 - 1


@pytest.fixture(scope="module")
def wolff(shared_server):
    return shared_server.wolff


@pytest.fixture(scope="module")
def results(wolff):
    """The two sizes differ in their columns, and one parameter has the name of a column."""
    return wolff.run("--parameter=h=0.1,0.2", "--parameter=run=3", model="xy", size="4x4,7x7",
                     temperature=1, potential="-h*cos(4*theta)/run", correlation_axis="x",
                     samples=300, replicas=2, seed=SEED, name=NAME)


def export(wolff, results, name, *flags):
    wolff("export", results["job"]["id"], "-o", name, *flags)
    return wolff.sandbox.work / name


def means(results, name):
    return [run["observables"][name]["mean"] for run in results["runs"]]


def test_csv_series(wolff, results):
    path = export(wolff, results, "series.csv")
    table = pd.read_csv(path)
    assert len(table) == 4 * 2 * 300 == len(list(csv.DictReader(path.open())))
    assert list(table.groupby("run").energy.mean()) == pytest.approx(means(results, "energy"))
    assert list(table[(table.run == 3) & (table.chain == 1)]["sample"]) == list(range(300))
    last = table.iloc[-1]
    assert (last.model, last["size"], last.h, last.parameter_run) == ("xy", "7x7", 0.2, 3)
    assert (last.seed, last.kernel) == (SEED, results["runs"][3]["kernel"])
    assert last.program_version == results["runs"][3]["program_version"]
    assert not table[table.run == 3].iloc[:, -1].isna().any()
    assert table[table.run == 0].iloc[:, -1].isna().all()


def test_csv_estimates_keep_text_as_text(wolff, results):
    table = pd.read_csv(export(wolff, results, "estimates.csv", "--estimates"))
    assert list(table.specific_heat) == pytest.approx(means(results, "specific_heat"))
    energy = results["runs"][2]["observables"]["energy"]
    assert (table.energy_error[2], table.energy_tau[2]) == pytest.approx(
        (energy["error"], energy["tau"]))
    assert table.correlation_1[0] == pytest.approx(
        results["runs"][0]["correlation_function"][1]["mean"])
    assert (table.name[0], table.potential[0]) == ("'" + NAME, "'-h*cos(4*theta)/run")


def test_json_has_the_results_and_every_digit_of_the_series(wolff, results):
    document = json.loads(export(wolff, results, "series.json").read_text())
    assert document["job"]["spec"] == results["job"]["spec"]
    chain = document["runs"][1]["series"][1]
    table = pd.DataFrame(chain["data"], columns=chain["columns"])
    rows = wolff.series(results["job"]["id"], run=1)
    assert list(table.energy) == [float(row["energy"]) for row in rows if row["chain"] == "1"]

    estimates = json.loads(export(wolff, results, "estimates.json", "--estimates").read_text())
    assert estimates["runs"] == results["runs"]
    assert list(pd.json_normalize(estimates["runs"])["observables.energy.mean"]) == means(
        results, "energy")


def test_hdf5(wolff, results):
    rows = wolff.series(results["job"]["id"], run=2)
    with h5py.File(export(wolff, results, "series.h5")) as file:
        assert json.loads(file.attrs["job"])["spec"]["name"] == NAME
        table = pd.DataFrame(file["estimates"][()])
        assert list(table.energy) == means(results, "energy")
        assert table.name[0].decode() == NAME
        run = file["runs/2"]
        assert (run.attrs["size"], run.attrs["h"], run.attrs["seed"]) == ("7x7", 0.1, SEED)
        energy = np.concatenate([run[f"chain_{chain}/energy"] for chain in (0, 1)])
        assert list(energy) == [float(row["energy"]) for row in rows]
        assert list(run["correlation_function"]["mean"]) == [
            point["mean"] for point in results["runs"][2]["correlation_function"]]
    with h5py.File(export(wolff, results, "one.h5", "--estimates", "--run=1")) as file:
        assert list(file["estimates"]["run"]) == [1]
        assert "chain_0" not in file["runs/1"]


def test_a_series_of_many_parts_arrives_whole_and_leaves_no_file(shared_server, wolff):
    long = wolff.run(model="ising", size="4x4", temperature=3, samples=300_000, seed=1,
                     clusters_per_sample=1)
    table = pd.read_csv(export(wolff, long, "long.csv"))
    with h5py.File(export(wolff, long, "long.h5")) as file:
        assert np.array_equal(file["runs/0/chain_0/energy"], table.energy)
    assert len(table) == 300_000
    assert list(shared_server.data_dir.rglob("export-*")) == []


def test_a_job_without_samples_exports_valid_files(wolff):
    job = wolff.submit(model="ising", size="64x64", temperature=2, thermalization=10**11)
    wolff("cancel", job)
    assert pd.read_csv(io.StringIO(wolff("export", job))).empty
    assert pd.read_csv(io.StringIO(wolff("export", job, "--estimates"))).energy.isna().all()
    assert json.loads(wolff("export", job, format="json"))["runs"][0]["series"][0]["data"] == []
    with h5py.File(export(wolff, {"job": {"id": job}}, "empty.h5")) as file:
        assert file["runs/0/chain_0/energy"].shape == (0,)


def test_bad_requests_are_refused(wolff, results):
    assert "csv, json or hdf5" in wolff.fails("export", results["job"]["id"], format="xml")
    assert "from 0 to 3" in wolff.fails("export", results["job"]["id"], run=4)
