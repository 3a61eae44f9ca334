"""Reweighting, crossings, fits, collapses and histograms, against exact values."""

import math
import re

import numpy as np
import pytest

from support import ROOT

T_C = 2 / math.log(1 + math.sqrt(2))


@pytest.fixture(scope="module")
def wolff(shared_server):
    return shared_server.wolff


def run_ising(wolff, **settings):
    return wolff.run(**{"model": "ising", "seed": 1, **settings})["job"]["id"]


@pytest.fixture(scope="module")
def tiny(wolff):
    return run_ising(wolff, size="4x4", temperature=2.5, field=0.1, samples=200_000, replicas=2,
                     clusters_per_sample=3)


@pytest.fixture(scope="module")
def scan(wolff):
    return run_ising(wolff, size="8x8,16x16,32x32", temperature="2.15:2.4:6", samples=20_000,
                     sweeps_per_sample=2)


def enumerate_4x4(temperature, field):
    """Every state's probability, energy per site and magnetization."""
    spins = (1 - 2 * (np.arange(1 << 16)[:, None] >> np.arange(16) & 1)).reshape(-1, 4, 4)
    magnetization = spins.mean((1, 2))
    bonds = spins * (np.roll(spins, 1, 1) + np.roll(spins, 1, 2))
    energy = -bonds.mean((1, 2)) - field * magnetization
    weight = np.exp(-16 * energy / temperature)
    return weight / weight.sum(), energy, magnetization


def exact_4x4(name, temperature, field):
    p, e, m = enumerate_4x4(temperature, field)
    return {"energy": p @ e, "magnetization": p @ m,
            "specific_heat": 16 * (p @ e**2 - (p @ e)**2) / temperature**2,
            "binder_ratio": p @ m**4 / (p @ m**2)**2}[name]


@pytest.mark.parametrize("name", ["energy", "specific_heat", "magnetization", "binder_ratio"])
def test_reweighting_matches_enumeration(wolff, tiny, name):
    in_temperature = wolff.json("reweight", tiny, observable=name, temperature="2.1:3:4")
    in_field = wolff.json("reweight", tiny, observable=name, temperature=2.4, field="0.02:0.2:3")
    cases = [(point, point["x"], 0.1) for point in in_temperature["curves"][0]["points"]]
    cases += [(point, 2.4, point["x"]) for point in in_field["curves"][0]["points"]]
    assert len(cases) == 7
    for point, temperature, field in cases:
        exact = exact_4x4(name, temperature, field)
        assert point["y"] == pytest.approx(exact, abs=4 * point["error"])
        assert point["error"] < 0.005


def test_reweighting_to_the_run_itself_gives_its_result(wolff, tiny):
    direct = wolff.json("results", tiny)["runs"][0]["observables"]["specific_heat"]
    curves = wolff.json("reweight", tiny, observable="specific_heat", temperature=2.5)["curves"]
    assert curves[0]["points"][0]["y"] == pytest.approx(direct["mean"], rel=1e-9)
    assert curves[0]["points"][0]["error"] == pytest.approx(direct["error"], rel=0.3)


def test_reweighting_a_disorder_average(wolff):
    job = run_ising(wolff, size=20, boundary="open", temperature=1, dilution=0.3,
                    realizations=50, samples=2000, clusters_per_sample=15)
    points = wolff.json("reweight", job, temperature="0.9,1.0,1.1")["curves"][0]["points"]
    bonds = [point["y"] / math.tanh(1 / point["x"]) for point in points]
    assert bonds == pytest.approx([bonds[1]] * 3, rel=0.003)
    assert points[1]["error"] == pytest.approx(
        wolff.json("results", job)["runs"][0]["observables"]["energy"]["error"], rel=1e-6)


@pytest.mark.parametrize("words, message", [
    ("reweight -T 1.5", "extrapolate"),
    ("reweight -H 0.5", "extrapolate"),
    ("reweight -y cluster_size -T 2.3", "cannot be reweighted"),
    ("reweight -T 2.2,2.3 -H 0.0,0.001", "at most one of the other"),
    ("fit -y enrgy", "use one of"),
    ("fit -y energy", "positive"),
    ("fit -y susceptibility -x pressure", "no parameter"),
    ("fit -y susceptibility -w size=100:", "no run matches"),
    ("crossings -w size=16", "two or more sizes"),
    ("collapse -y energy --x-exponent 1e9", "x.exponent"),
    ("plot --histogram --run 99", "99"),
    ("plot --histogram -y nothing", "use one of"),
])
def test_bad_requests_are_refused(wolff, scan, words, message):
    command, *flags = words.split()
    assert re.search(message, wolff.fails(command, scan, *flags))


@pytest.mark.parametrize("name, universal", [("binder_cumulant", 0.610692),
                                             ("correlation_ratio", 0.905049)])
def test_crossings_find_the_critical_point(wolff, scan, name, universal):
    found = wolff.json("crossings", scan, observable=name)
    pairs = [(c["smaller_size"], c["larger_size"]) for c in found["crossings"]]
    assert pairs == [(8, 16), (16, 32)]
    [best] = found["critical_points"]
    assert best["x"] == pytest.approx(T_C, abs=3 * best["x_error"])
    assert best["y"] == pytest.approx(universal, abs=3 * best["y_error"])
    assert found["crossings"][1]["x_error"] < 0.003
    assert found["warnings"] == []


def test_the_tutorial_finds_the_critical_temperature(wolff):
    page = (ROOT / "docs" / "tutorial.md").read_text()
    (wolff.sandbox.work / "ising.toml").write_text(page.split("```toml")[1].split("```")[0])
    [best] = wolff.json("crossings", wolff.run("ising.toml")["job"]["id"])["critical_points"]
    assert abs(best["x"] - T_C) < best["x_error"] < 0.001 * T_C


def test_one_run_of_each_size_can_give_a_crossing_in_beta(wolff):
    jobs = [run_ising(wolff, size=size, beta=0.44, samples=40_000) for size in ("16x16", "32x32")]
    found = wolff.json("crossings", *jobs)
    [crossing] = found["crossings"]
    assert found["against"] == "beta"
    assert crossing["x"] == pytest.approx(1 / T_C, abs=0.0015)


def test_a_coarse_grid_gives_a_wide_error_and_a_warning(wolff):
    job = run_ising(wolff, size="16x16,32x32", temperature="1.8,2.0,2.7", samples=20_000)
    found = wolff.json("crossings", job)
    [crossing] = found["crossings"]
    assert crossing["x"] == pytest.approx(T_C, abs=2 * crossing["x_error"])
    assert any(warning.startswith("coarse_grid:") for warning in found["warnings"])


def test_curves_that_do_not_cross_give_no_crossing(wolff):
    job = run_ising(wolff, size="8x8,16x16", temperature="2.6:2.8:3", samples=5000)
    found = wolff.json("crossings", job)
    assert found["critical_points"] == []
    assert found["warnings"][0].startswith("no_crossing:")


def test_a_fit_recovers_an_exact_power_law(wolff):
    # Free spins have <m^2> = 1/N.
    job = run_ising(wolff, size="3x3,4x4,6x6,9x9", coupling=0, temperature=1, samples=20_000,
                    sweeps_per_sample=0.5)
    [fit] = wolff.json("fit", job, observable="magnetization_squared")["fits"]
    assert fit["exponent"] == pytest.approx(-2, abs=3 * fit["exponent_error"])
    assert fit["amplitude"] == pytest.approx(1, abs=3 * fit["amplitude_error"])
    assert fit["degrees_of_freedom"] == 2
    assert fit["p_value"] == pytest.approx(math.exp(-fit["chi_squared"] / 2))


def test_a_fit_says_when_the_law_is_wrong(wolff, scan):
    found = wolff.json("fit", scan, observable="susceptibility", where="temperature=2.4")
    assert found["warnings"][0].startswith("poor_fit:")


def test_a_collapse_prefers_the_right_exponents(wolff, scan):
    def collapse(gamma):
        return wolff.json("collapse", scan, observable="susceptibility", critical_value=T_C,
                          x_exponent=1, y_exponent=gamma, where="size=16:")

    right = collapse(1.75)
    assert right["quality"] < 5 < collapse(1.6)["quality"] / 10
    plain = wolff.json("plot", scan, observable="susceptibility")["curves"][2]["points"][0]
    assert right["curves"]["curves"][1]["points"][0] == pytest.approx(
        {"x": (2.15 - T_C) * 32, "y": plain["y"] / 32**1.75, "error": plain["error"] / 32**1.75})


def test_jobs_share_a_curve_unless_their_settings_differ(wolff):
    jobs = [wolff.run(model="xy", size="4x4", temperature=1, samples=200, field=field,
                      move=move)["job"]["id"]
            for field, move in ((0.1, "uniform"), (0.2, "uniform"), (0.1, "small"))]
    curves = wolff.json("plot", *jobs, observable="tau:energy")["curves"]
    assert {curve["label"]: [point["x"] for point in curve["points"]] for curve in curves} == {
        "size=4x4 move=uniform": [0.1, 0.2], "size=4x4 move=small": [0.1]}


def test_a_chain_that_two_jobs_ran_counts_once(wolff):
    def run(**settings):
        return run_ising(wolff, size="4x4,6x6,8x8", temperature=T_C, **settings)

    def fit(*jobs):
        return wolff.json("fit", *jobs, observable="susceptibility")

    short, long, other = run(samples=500), run(samples=1000), run(samples=1000, seed=2)
    for jobs in ((short, long), (long, short)):
        both = fit(*jobs)
        assert both["fits"] == fit(long)["fits"]
        assert any(text.startswith("repeated: 3 of 6 runs") for text in both["warnings"])
    assert len(fit(long, other)["fits"][0]["curve"]["points"]) == 6


def test_a_tau_that_is_too_short_to_see_is_flagged(wolff):
    def warnings(spacing):
        job = run_ising(wolff, size="12x12,16x16", temperature=T_C, sweeps_per_sample=spacing)
        curves = wolff.json("plot", job, observable="tau:energy")
        bounds = [bool(re.search(r" <\d", wolff("results", job, *words, "-y", "tau:energy")))
                  for words in ((), ("--run", "0"))]
        return [warning.split(":")[0] for warning in curves["warnings"]], bounds

    assert warnings(8) == (["unresolved"], [True, True])
    assert warnings(0.5) == ([], [False, False])


def test_a_histogram_has_a_bin_for_each_level(wolff, tiny):
    [curve] = wolff.json("plot", tiny, "--histogram", observable="magnetization")["curves"]
    points = curve["points"]
    p, _, m = enumerate_4x4(2.5, 0.1)
    assert [point["x"] for point in points] == pytest.approx(np.linspace(-1, 1, 17))
    for point in points:
        exact = 8 * p[np.isclose(m, point["x"])].sum()
        assert point["y"] == pytest.approx(exact, abs=4.5 * point["error"])
