#include <gtest/gtest.h>

#include "tests/engine/stats/series.h"

namespace wolff {
namespace {

TEST(Diagnostics, AreQuietOnHealthyRuns) {
  Noise noise(1);
  int alarms = 0;
  for (int i = 0; i < 1500; ++i) {
    std::vector<SeriesSummary> chains;
    for (int r = 0; r <= i % 3; ++r) {
      std::vector<double> values = noise.Correlated(2000, i % 2 == 0 ? 0.5 : 4);
      // Skewed, as a squared magnetization is.
      if (i % 5 == 0) {
        for (double& value : values) value *= value;
      }
      chains.push_back(Summarize(values));
    }
    const Estimate e = EstimateReplicas(PointTo(chains), kMeanAndVariance, 1)[0];
    alarms += e.too_short || e.drifting || e.replicas_disagree ? 1 : 0;
    ASSERT_NEAR(e.r_hat, 1, 0.07);
  }
  EXPECT_LE(alarms, 2);
}

TEST(Diagnostics, FindRunsThatAreShortForTheirTau) {
  Noise noise(1);
  for (const double tau : {50, 1000}) {
    for (int i = 0; i < 100; ++i) {
      EXPECT_TRUE(EstimateValues(noise.Correlated(1000, tau))[0].too_short);
    }
  }
}

TEST(Diagnostics, FindTransientsAndTrends) {
  Noise noise(1);
  const std::pair<double, double> heights_and_lengths[] = {{10, 30}, {3, 500}, {2, 10'000}};
  for (const auto& [height, length] : heights_and_lengths) {
    for (int i = 0; i < 20; ++i) {
      std::vector<double> values = noise.Correlated(10'000, 2);
      for (int t = 0; t < 10'000; ++t) values[t] += height * std::exp(-t / length);
      EXPECT_TRUE(EstimateValues(values)[0].drifting) << length;
    }
  }
}

TEST(Diagnostics, FindAStrayReplicaAndWidenTheError) {
  Noise noise(1);
  for (int i = 0; i < 20; ++i) {
    std::vector<SeriesSummary> chains;
    for (const double offset : {0.0, 0.0, 0.0, 0.6}) {
      std::vector<double> values = noise.Correlated(5000, 2);
      for (double& value : values) value += offset;
      chains.push_back(Summarize(values));
    }
    const Estimate e = EstimateReplicas(PointTo(chains), kMeanAndVariance, 1)[0];
    EXPECT_TRUE(e.replicas_disagree);
    EXPECT_NEAR(e.r_hat, std::sqrt(1 + 0.36 * 3 / 16 * 8 / 7), 0.015);
    EXPECT_GT(e.error, 0.12);
  }
}

TEST(Diagnostics, FindReplicasFrozenInDifferentStates) {
  const std::vector chains = {Summarize(std::vector<double>(100, 1)),
                              Summarize(std::vector<double>(100, 2))};
  const Estimate e = EstimateReplicas(PointTo(chains), kMeanAndVariance, 1)[0];
  EXPECT_TRUE(e.replicas_disagree);
  EXPECT_GT(e.error, 0.499);
}

}  // namespace
}  // namespace wolff
