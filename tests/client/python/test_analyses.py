"""The server's analyses, and their plots, on one study of the 2D Ising model."""

import numpy as np
import pytest
import wolff

pytestmark = pytest.mark.filterwarnings("ignore::wolff.WolffWarning")

CRITICAL = 2.269185
TEMPERATURES = [2.2, 2.235, CRITICAL, 2.305, 2.34]


@pytest.fixture(scope="module")
def study(client):
    return client.run(model="ising", size="8x8:32x32:3:log", temperature=TEMPERATURES,
                      samples=20_000, seed=1)


def test_plot_draws_each_size_with_its_error_bars(study):
    axes = study.plot("energy", marker="s", lw=2)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("temperature", "energy")
    assert len(axes.get_legend().get_texts()) == 3
    bars = np.array(axes.containers[2].lines[2][0].get_segments())
    largest = study.to_dataframe().query("L == 32")
    np.testing.assert_allclose(bars[:, 0, 0], TEMPERATURES)
    np.testing.assert_allclose(bars[:, 1, 1], largest["energy"] + largest["energy_error"])


def test_crossings_find_the_critical_point(study):
    crossings = study.crossings()
    assert crossings.to_dataframe()["larger_size"].tolist() == [16, 32]
    point = crossings.critical_point
    assert point.x_error < 0.02 and abs(point.x - CRITICAL) < 4 * point.x_error


def test_reweighting_stays_within_the_data(study):
    curves = study.where(size=16).reweight("energy", temperature=np.array([CRITICAL]))
    assert len(curves) == 1
    assert abs(curves[0].y[0] - -1.4530653) < 4 * curves[0].error[0] < 0.01
    with pytest.raises(wolff.OutOfRange):
        study.reweight("energy", temperature=[1, 10])


def test_power_law_gives_gamma_over_nu(study):
    fits = study.where(temperature=CRITICAL).fit_power_law("susceptibility")
    assert fits[0].exponent == pytest.approx(7 / 4, abs=0.02)
    assert fits.to_dataframe()["degrees_of_freedom"].tolist() == [1]
    line = fits.plot().lines[-1]
    np.testing.assert_allclose(line.get_ydata(), fits[0].curve.y, rtol=0.03)


def test_collapse_is_better_with_the_right_exponent(study):
    right, wrong = (study.collapse("binder_cumulant", critical_value=CRITICAL, x_exponent=exponent)
                    for exponent in (1, 0.3))
    assert right.quality < wrong.quality / 5
    assert "quality" in repr(right)


def test_analysis_of_a_query_keeps_to_its_runs(client, study):
    found = client.query(model="ising", size="16x16", temperature=(2.25, None))
    assert sorted(run.temperature for run in found) == TEMPERATURES[2:]
    assert [curve.x.tolist() for curve in found.curves("energy")] == [TEMPERATURES[2:]]
    assert len(client.analysis(study.job).curves("energy", against="size")) == 5


def test_where_only_narrows(client, study):
    found = client.query(model="ising", size="16x16", temperature=(2.25, None))
    for hot in (found, study.where(size=16, temperature=(2.25, None))):
        (curve,) = hot.where(temperature=(None, 2.31)).curves()
        assert curve.x.tolist() == [CRITICAL, 2.305]
        with pytest.raises(wolff.InvalidInput, match="at least 32 and at most 16"):
            hot.where(size=32)


def test_a_parameter_does_not_lose_its_column_to_a_fit(client):
    results = client.run(model="potts", q=3, size="4x4,6x6,8x8", temperature=2, samples=500,
                         potential="amplitude*(s==0)", parameters={"amplitude": [0.1, 0.2]}, seed=1)
    fits = results.fit_power_law("susceptibility")
    frame = fits.to_dataframe()
    assert frame["parameter_amplitude"].tolist() == [0.1, 0.2]
    assert frame["amplitude"].tolist() == [fit.amplitude for fit in fits]


def test_histograms_cover_the_series(study):
    run = study[0]
    histogram, series = run.histogram("energy", bins=10)[0], run.series("energy")
    half_a_bin = (histogram.x[1] - histogram.x[0]) / 2
    assert abs(np.average(histogram.x, weights=histogram.y) - series.mean()) < half_a_bin


def test_the_histogram_of_cluster_sizes_counts_every_cluster(client):
    run, = client.run(model="ising", size="8x8", temperature=CRITICAL, update="wolff", seed=1)
    counted = run.cluster_size_histogram[:, 2].sum()
    assert counted == len(run.series("energy")) * run.message.clusters_per_sample
