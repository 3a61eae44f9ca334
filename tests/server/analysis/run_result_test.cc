#include "server/analysis/run_result.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "server/analysis/stop_rule.h"
#include "tests/engine/stats/series.h"

namespace wolff::server {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::StartsWith;

constexpr int kClustersPerSample = 5;
constexpr double kClusterSize = 40;

RunDescription TwoColumnPlan(bool disordered = false) {
  return {.sites = 100,
          .disordered = disordered,
          .series = {.columns = {"energy", "cluster_size"}, .observables = {{"energy"}}}};
}

ChainRecord ChainOf(const std::vector<double>& energies) {
  ChainRecord chain{.progress = {.clusters_per_sample = kClustersPerSample,
                                 .cluster_size_histogram = {1, 0, 2, 0}}};
  chain.summary.Append(std::vector{energies, std::vector(energies.size(), kClusterSize)});
  return chain;
}

std::vector<double> Shifted(std::vector<double> values, double offset) {
  for (double& value : values) value += offset;
  return values;
}

v1::RunResult ResultOf(const std::vector<ChainRecord>& chains, const v1::JobSpec& spec = {},
                       const RunDescription& plan = TwoColumnPlan()) {
  v1::RunResult result;
  result.set_state(v1::SUCCEEDED);
  FillRunResult(spec, plan, chains, result);
  return result;
}

TEST(RunResult, ConvertsTauToSweepsOnlyByAColumnOfClusterSizes) {
  Noise noise(1);
  RunDescription plan = TwoColumnPlan();
  plan.series.columns[1] = "acceptance";
  const v1::Estimate energy =
      ResultOf({ChainOf(noise.Correlated(5000, 2))}, {}, plan).observables().at("energy");
  EXPECT_TRUE(energy.has_tau() && !energy.has_tau_sweeps());
}

TEST(RunResult, MergesChainsAndConvertsTau) {
  Noise noise(1);
  const v1::RunResult result =
      ResultOf({ChainOf(noise.Correlated(5000, 2)), {}, ChainOf(noise.Correlated(3000, 2))});
  EXPECT_EQ(result.samples(), 8000);
  EXPECT_EQ(result.chains(), 3);
  EXPECT_THAT(result.warnings(),
              ElementsAre(StartsWith("no_samples: the cpu_budget ran out before 1 of 3")));
  const v1::Estimate& energy = result.observables().at("energy");
  EXPECT_DOUBLE_EQ(energy.tau_clusters(), energy.tau() * kClustersPerSample);
  EXPECT_DOUBLE_EQ(energy.tau_sweeps(), energy.tau_clusters() * kClusterSize / 100);
  ASSERT_EQ(result.cluster_size_histogram_size(), 3);
  EXPECT_EQ(result.cluster_size_histogram(2).max_size(), 7);
  EXPECT_EQ(result.cluster_size_histogram(2).count(), 4);
}

TEST(RunResult, LeavesOutWhatIsUndefined) {
  EXPECT_THAT(ResultOf({{}}).observables(), IsEmpty());
  const v1::Estimate energy = ResultOf({ChainOf({1})}).observables().at("energy");
  EXPECT_TRUE(energy.has_mean());
  EXPECT_FALSE(energy.has_error() || energy.has_tau() || energy.has_r_hat());
}

TEST(RunResult, NamesEachFault) {
  Noise noise(1);
  EXPECT_THAT(ResultOf({ChainOf(noise.Correlated(1000, 40))}).warnings(),
              Contains(StartsWith("too_short: energy")));
  EXPECT_THAT(ResultOf({ChainOf(std::vector(1000, 1.0))}).warnings(),
              ElementsAre(StartsWith("frozen:")));
  EXPECT_THAT(
      ResultOf({ChainOf(noise.Correlated(1000, 1)), ChainOf(std::vector(1000, 0.0))}).warnings(),
      Contains(StartsWith("frozen: the energy never changed in 1 of 2")));
  EXPECT_THAT(
      ResultOf({ChainOf(noise.Correlated(5000, 1)), ChainOf(Shifted(noise.Correlated(5000, 1), 1))})
          .warnings(),
      Contains(StartsWith("replicas_disagree:")));
  std::vector<double> settling = noise.Correlated(5000, 1);
  for (int i = 0; i < 20; ++i) settling[i] += 20 - i;
  EXPECT_THAT(ResultOf({ChainOf(settling)}).warnings(), Contains(StartsWith("drifting: energy")));
}

TEST(RunResult, DoesNotReadASummaryOfAnotherShape) {
  const v1::RunResult result = ResultOf({{.summary = Summarize({1, 2})}});
  EXPECT_THAT(result.warnings(), ElementsAre(StartsWith("damaged:")));
}

struct Stopped {
  int64_t samples = 0;
  v1::RunResult result;
};

// Each chain is an AR(1) series about its own offset.
Stopped RunToTarget(double target, double tau, const std::vector<double>& offsets, uint64_t seed) {
  v1::JobSpec spec;
  spec.set_target_error(target);
  spec.set_realizations(static_cast<int>(offsets.size()));
  const RunDescription plan = TwoColumnPlan(offsets.size() > 1);
  for (int64_t samples = kFirstErrorCheck;;) {
    std::vector<ChainRecord> chains;
    for (const double offset : offsets) {
      Noise noise(seed + chains.size());
      chains.push_back(ChainOf(Shifted(noise.Correlated(samples, tau), offset)));
    }
    const auto next = CheckTargetError(spec, plan, 1, chains).next;
    if (!next) return {samples, ResultOf(chains, spec, plan)};
    samples = *next;
  }
}

TEST(StopRule, ReachesTheTargetWithLittleWasteAndHonestErrors) {
  Pulls pulls;
  double samples = 0;
  for (int seed = 0; seed < 300; ++seed) {
    const Stopped run = RunToTarget(0.02, 2, {0}, seed);
    const v1::Estimate& energy = run.result.observables().at("energy");
    EXPECT_LE(energy.error(), 0.02);
    pulls.Add(energy.mean(), energy.error(), 0);
    samples += run.samples / 300.0;
  }
  EXPECT_NEAR(pulls.rms(), 1, 0.13);
  EXPECT_LT(samples, 1.4 * 2 * 2 / (0.02 * 0.02));
}

TEST(StopRule, ForecastsADistantTargetAtTheFirstCheck) {
  v1::JobSpec spec;
  spec.set_target_error(1e-4);
  Noise noise(1);
  const ErrorCheck check =
      CheckTargetError(spec, TwoColumnPlan(), 1, std::vector{ChainOf(noise.Correlated(1000, 2))});
  EXPECT_EQ(check.next, 4000);
  EXPECT_NEAR(std::log(check.needed_samples), std::log(2 * 2 / 1e-8), std::log(2));
}

TEST(StopRule, DoesNotTrustTheErrorOfAShortRun) {
  EXPECT_GT(RunToTarget(10, 300, {0}, 1).samples, 50 * 300);
}

TEST(StopRule, GivesUpWhenDisorderSetsTheError) {
  const Stopped run = RunToTarget(1e-4, 1, {-1, 0, 1}, 1);
  EXPECT_EQ(run.samples, kFirstErrorCheck);
  EXPECT_THAT(run.result.warnings(), ElementsAre(StartsWith("target_missed:")));
}

TEST(StopRule, GivesUpOnAFrozenChainOnlyAfterAWhile) {
  v1::JobSpec spec;
  spec.set_target_error(0.1);
  const auto next = [&](int samples) {
    return CheckTargetError(spec, TwoColumnPlan(), 1,
                            std::vector{ChainOf(std::vector(samples, 1.0))})
        .next;
  };
  EXPECT_TRUE(next(1000));
  EXPECT_FALSE(next(100'000));
}

}  // namespace
}  // namespace wolff::server
