#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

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
