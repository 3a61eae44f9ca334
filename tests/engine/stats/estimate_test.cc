#include "engine/stats/estimate.h"

#include <gtest/gtest.h>

#include "engine/stats/average.h"
#include "tests/engine/stats/series.h"

namespace wolff {
namespace {

// The rms of 400 pulls is uncertain by 3.5%.
constexpr int kTrials = 400;
constexpr double kPullTolerance = 0.12;

TEST(Tau, IsUnbiasedAndItsErrorIsRight) {
  Noise noise(1);
  for (const double tau : {0.5, 1.0, 2.6, 10.0}) {
    Average ratio;
    Pulls pulls;
    for (int i = 0; i < kTrials; ++i) {
      const Estimate e = EstimateValues(noise.Correlated(static_cast<int>(2000 * tau), tau))[0];
      ratio.Add(e.tau / tau);
      pulls.Add(e.tau, e.tau_error, tau);
    }
    EXPECT_NEAR(ratio.mean(), 1, 0.03) << tau;
    EXPECT_NEAR(pulls.rms(), 1, 0.2) << tau;
  }
}

// A window of 3 tau loses 1.4% here, which is more than the error.
TEST(Tau, OfALongRunIsUnbiasedWithinItsSmallError) {
  constexpr double kTau = 2.6;
  constexpr int kRuns = 30;
  Noise noise(1);
  Pulls pulls;
  for (int i = 0; i < kRuns; ++i) {
    const Estimate e = EstimateValues(noise.Correlated(500'000, kTau))[0];
    pulls.Add(e.tau, e.tau_error, kTau);
  }
  EXPECT_NEAR(pulls.mean(), 0, 3 / std::sqrt(kRuns));
}

TEST(Tau, ReachesThousands) {
  const Estimate e = EstimateValues(Noise(1).Correlated(4'000'000, 2000))[0];
  EXPECT_NEAR(e.tau, 2000, 3 * e.tau_error);
  EXPECT_LT(e.tau_error, 400);
  EXPECT_DOUBLE_EQ(e.effective_samples, 4e6 / (2 * e.tau));
  EXPECT_FALSE(e.too_short);
}

TEST(Tau, IncludesAWeakSlowMode) {
  Noise noise(1);
  std::vector<double> values = noise.Correlated(1'000'000, 200);
  for (double& value : values) value = 0.1 * value + noise.Normal();
  const Estimate e = EstimateValues(values)[0];
  const double tau = (0.01 * 200 + 0.5) / 1.01;
  EXPECT_NEAR(e.tau, tau, 0.25 * tau);
  EXPECT_NEAR(e.error, std::sqrt(2 * tau * 1.01 / 1e6), 0.25 * e.error);
}

TEST(Errors, AreCalibrated) {
  Noise noise(1);
  const std::pair<double, int> cases[] = {{0.5, 1000}, {3, 5000}, {10, 2000}, {0.05, 3000}};
  for (const auto& [tau, samples] : cases) {
    Pulls mean;
    Pulls variance;
    for (int i = 0; i < kTrials; ++i) {
      const auto e = EstimateValues(noise.Correlated(samples, tau));
      mean.Add(e[0].mean, e[0].error, 0);
      variance.Add(e[1].mean, e[1].error, 1);
      ASSERT_GT(e[0].tau, 0);
    }
    // An error from few groups of blocks makes the pulls follow Student's t.
    const double freedom = std::min(samples / (12 * tau), 100.0);
    const double expected = std::sqrt(freedom / (freedom - 2));
    EXPECT_NEAR(mean.rms(), expected, kPullTolerance) << tau;
    EXPECT_NEAR(variance.rms(), expected, kPullTolerance) << tau;
  }
}

TEST(Errors, AreCalibratedOverReplicasOfUnequalLength) {
  Noise noise(1);
  Pulls pulls;
  for (int i = 0; i < kTrials; ++i) {
    std::vector<SeriesSummary> chains;
    for (const int samples : {3000, 0, 700, 1, 129}) {
      chains.push_back(Summarize(noise.Correlated(samples, 4)));
    }
    const Estimate e = EstimateReplicas(PointTo(chains), kMeanAndVariance, 1)[0];
    pulls.Add(e.mean, e.error, 0);
  }
  EXPECT_NEAR(pulls.rms(), 1, kPullTolerance);
}

TEST(Estimates, PoolReplicasExactly) {
  const std::vector chains = {Summarize({1, 2, 3}), Summarize({10, 14})};
  const auto e = EstimateReplicas(PointTo(chains), kMeanAndVariance, 1);
  EXPECT_DOUBLE_EQ(e[0].mean, 6);
  EXPECT_DOUBLE_EQ(e[1].mean, 26);
}

TEST(Estimates, SurviveAHugeOffset) {
  std::vector<double> values = Noise(1).Correlated(5000, 2);
  const auto plain = EstimateValues(values);
  for (double& value : values) value += 1e9;
  const auto offset = EstimateValues(values);
  EXPECT_NEAR(offset[1].mean, plain[1].mean, 1e-6);
  EXPECT_NEAR(offset[1].error, plain[1].error, 1e-6);
  EXPECT_NEAR(offset[0].error, plain[0].error, 1e-5);
  EXPECT_NEAR(offset[0].tau, plain[0].tau, 1e-5);
}

TEST(Estimates, OfAConstantAreExactAndHaveNoTau) {
  const std::vector chains(3, Summarize(std::vector<double>(1000, 0.1)));
  const auto e = EstimateReplicas(PointTo(chains), kMeanAndVariance, 1);
  EXPECT_EQ(e[0].mean, 0.1);
  EXPECT_EQ(e[0].error, 0);
  EXPECT_EQ(e[1].mean, 0);
  EXPECT_TRUE(std::isnan(e[0].tau));
  EXPECT_FALSE(e[0].too_short || e[0].drifting || e[0].replicas_disagree);
}

TEST(Estimates, OfTinySeriesAreUndefinedWhereTheyMustBe) {
  EXPECT_TRUE(std::isnan(EstimateValues({})[0].mean));
  const auto one = EstimateValues({5});
  EXPECT_EQ(one[0].mean, 5);
  EXPECT_TRUE(std::isnan(one[0].error));
  const auto two = EstimateValues({1, 3});
  EXPECT_DOUBLE_EQ(two[0].error, 1);
  EXPECT_TRUE(std::isnan(two[1].error));
  EXPECT_TRUE(two[0].too_short);
}

TEST(DisorderAverage, TakesItsErrorAcrossRealizationsAndRemovesTheBias) {
  Noise noise(1);
  std::vector<SeriesSummary> chains;
  for (int r = 0; r < 4000; ++r) {
    std::vector<double> values = noise.Correlated(20, 0.5);
    const double offset = 3 * noise.Normal();
    for (double& value : values) value += offset;
    chains.push_back(Summarize(values));
  }
  std::vector<Replicas> realizations;
  realizations.reserve(chains.size());
  for (const SeriesSummary& chain : chains) realizations.push_back({&chain});
  const auto e = EstimateDisorderAverage(realizations, kMeanAndVariance, 1);
  EXPECT_NEAR(e[0].error, std::sqrt(9.05 / 4000), 0.05 * e[0].error);
  // The noise in so short a chain's tau can only widen its error.
  EXPECT_GT(e[0].thermal_error, std::sqrt(0.05 / 4000));
  EXPECT_LT(e[0].thermal_error, 0.1 * e[0].error);
  // The plain variance of 20 samples is 5% low, which is ten errors here.
  EXPECT_NEAR(e[1].mean, 1, 3 * e[1].error);
  EXPECT_LT(e[1].error, 0.006);
}

}  // namespace
}  // namespace wolff
