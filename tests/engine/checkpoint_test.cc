#include <gtest/gtest.h>

#include <numeric>
#include <set>

#include "engine/random/rng.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

class CheckpointTest : public ::testing::TestWithParam<std::tuple<const char*, const char*>> {
 protected:
  RunConfig config_ =
      Flags(std::string(std::get<0>(GetParam())) + " --kernel " + std::get<1>(GetParam()));
};

TEST_P(CheckpointTest, TheSeriesIgnoresSlicesAndRestarts) {
  constexpr int64_t kSamples = 300;
  const auto whole = Start(config_);
  Columns expected;
  ASSERT_TRUE(whole->Advance(kSamples, {}, expected).ok());

  Rng rng({1});
  auto simulation = Start(config_);
  Columns sliced;
  int restarts_while_warming = 0;
  while (simulation->progress().samples < kSamples) {
    const int64_t wanted =
        1 + rng.Below(std::min<int64_t>(60, kSamples - simulation->progress().samples));
    ASSERT_TRUE(simulation->Advance(wanted, {.should_yield = [] { return true; }}, sliced).ok());
    const std::string checkpoint = simulation->Checkpoint();
    ASSERT_LE(std::ssize(checkpoint), simulation->plan().checkpoint_bytes);
    simulation = Simulation::Restore(config_, checkpoint).value();
    restarts_while_warming += !simulation->progress().thermalized;
  }
  EXPECT_GT(restarts_while_warming, 0);
  EXPECT_TRUE(sliced == expected);
  EXPECT_TRUE(simulation->Checkpoint() == whole->Checkpoint());
  const ChainProgress& progress = simulation->progress();
  EXPECT_EQ(
      std::reduce(progress.cluster_size_histogram.begin(), progress.cluster_size_histogram.end()),
      kSamples * progress.clusters_per_sample);
}

// Storage has checksums, but a worker's checkpoint comes over the network.
TEST_P(CheckpointTest, DamagedBytesAreRefusedOrHarmless) {
  config_.thermalization = 20;
  const auto simulation = Start(config_);
  Columns columns;
  ASSERT_TRUE(simulation->Advance(3, {}, columns).ok());
  const std::string good = simulation->Checkpoint();
  EXPECT_TRUE(absl::IsDataLoss(Simulation::Restore(config_, good + "x").status()));
  Rng rng({2});
  int refused = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const std::string cut = good.substr(0, rng.Below(good.size()));
    EXPECT_TRUE(absl::IsDataLoss(Simulation::Restore(config_, cut).status()));
    std::string bad = good;
    bad[rng.Below(trial % 2 == 0 ? bad.size() : 200)] ^= static_cast<char>(1 + rng.Below(255));
    const auto restored = Simulation::Restore(config_, bad);
    refused += !restored.ok();
    if (restored.ok())
      (*restored)->Advance(1, {.should_yield = [] { return true; }}, columns).IgnoreError();
  }
  EXPECT_GT(refused, 0);
  ++config_.chain;
  EXPECT_TRUE(absl::IsDataLoss(Simulation::Restore(config_, good).status()));
}

INSTANTIATE_TEST_SUITE_P(
    EachModel, CheckpointTest,
    ::testing::Combine(
        ::testing::Values("--model ising --size 21x13 -T 2.3 -H 0.02 --start random",
                          "--model ising --size 6x6x5 -J -1 -T 4 --random-field 0.3",
                          "--model potts --q 5 --size 13x11 -T 0.9 -H 0.05 --correlation-axis y",
                          "--model clock --q 6 --size 13x11 -T 0.9 --potential '0.1*cos(2*theta)'",
                          "--model xy --size 13x11 -T 0.9 --potential '0.2*cos(4*theta+x)'",
                          "--model heisenberg --size 5x6x7 -T 1.4 -H 0.2 --start random",
                          "--model vector --n 9 --size 5x6 -T 0.3 -H 0.001",
                          "--model dgm --size 13x11 -T 1.5", "--model dgm --size 9x9 -T 2 -H 0.1"),
        ::testing::Values("tile", "general")));

TEST(SimulationTest, EachSeedRunAndChainHasItsOwnSeries) {
  RunConfig config = Flags("--model ising --size 8x8 -T 2.3");
  std::set<Columns> distinct;
  for (config.seed = 1; config.seed <= 2; ++config.seed) {
    for (config.run = 0; config.run < 3; ++config.run) {
      for (config.chain = 0; config.chain < 3; ++config.chain) distinct.insert(Series(config, 20));
    }
  }
  EXPECT_EQ(distinct.size(), 18);
}

TEST(SimulationTest, AbortsInsideOneHugeCluster) {
  for (const char* flags : {"--model ising --size 4096x4096 --kernel tile",
                            "--model xy --size 3000x3000 --kernel tile --move uniform",
                            "--model ising --size 700x700 --kernel general"}) {
    const auto simulation = Start(Flags(std::string(flags) + " -T 0.01"));
    Columns columns;
    const absl::Status status =
        simulation->Advance(1, {.should_abort = [] { return true; }}, columns);
    EXPECT_TRUE(absl::IsAborted(status)) << flags;
    EXPECT_EQ(simulation->progress().flipped_sites, 0) << flags;
  }
}

TEST(SimulationTest, AbortsWhileItBuildsAGraph) {
  int polls = 0;
  const RunConfig config = Flags("--model ising --size 300x300 -T 2 --kernel general");
  EXPECT_TRUE(absl::IsAborted(
      Simulation::Create(config, {.should_abort = [&] { return ++polls > 100; }}).status()));
}

TEST(SimulationTest, KeepsToCountsThatAreGiven) {
  const auto simulation =
      Start(Flags("--model ising --size 8x8 -T 2.3 --thermalization 77 --clusters-per-sample 4"));
  Columns columns;
  ASSERT_TRUE(simulation->Advance(5, {}, columns).ok());
  EXPECT_EQ(simulation->progress().thermalization, 77);
  EXPECT_EQ(simulation->progress().clusters_per_sample, 4);
  EXPECT_EQ(columns[0].size(), 5);
}

// The first sample of each chain must already be one of equilibrium.
TEST(SimulationTest, ThermalisesFromEitherStart) {
  for (const char* start : {"ordered", "random"}) {
    RunConfig config =
        Flags(std::string("--model ising --size 64x64 -T 2.269185 --start ") + start);
    constexpr int kChains = 200;
    double sum = 0;
    for (config.chain = 0; config.chain < kChains; ++config.chain) sum += Series(config, 1)[0][0];
    const double spread = config.temperature * std::sqrt(2.1922085 / 4096);
    EXPECT_NEAR(sum / kChains, -1.4239391, kSigmas * spread / std::sqrt(kChains)) << start;
  }
}

TEST(SimulationTest, SpinsAreReadInTheGhostsFrame) {
  for (const char* kernel : {"tile", "general"}) {
    const auto simulation =
        Start(Flags(std::string("--model heisenberg --size 9x5 -T 1 -H 0.5 --kernel ") + kernel));
    Columns columns;
    ASSERT_TRUE(simulation->Advance(7, {}, columns).ok());
    std::vector<float> spins(45 * 3);
    simulation->ReadSpins(0, spins);
    double along = 0;
    for (size_t i = 0; i < spins.size(); i += 3) along += spins[i] / 45;
    ASSERT_EQ(simulation->plan().series.columns[2], "magnetization");
    EXPECT_NEAR(along, columns[2].back(), 1e-6);
  }
}

TEST(SimulationTest, StopsAtAPotentialThatIsNotANumberOnOneSite) {
  for (const char* rest : {"s --model ising --kernel tile", "s --model ising --kernel general",
                           "s1 --model xy --kernel tile", "s1 --model xy --kernel general"}) {
    Columns columns;
    const RunConfig config =
        Flags(std::string("--size 40x40 -T 2 --potential sqrt(abs(x-17)+abs(y-5)-0.5)*") + rest);
    const absl::Status status = Start(config)->Advance(1, {}, columns);
    EXPECT_TRUE(status.message().find("x=17 y=5") != std::string::npos) << status;
  }
}

}  // namespace
}  // namespace wolff::testing
