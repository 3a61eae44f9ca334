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

TEST(SimulationTest, TheDisorderSeedDefaultsToTheSeed) {
  RunConfig config = Flags("--model ising --size 8x8 -T 2.3 --dilution 0.3 --random-field 0.2");
  const Columns by_default = Series(config, 10);
  config.disorder_seed = config.seed;
  EXPECT_TRUE(Series(config, 10) == by_default);
  config.disorder_seed = 0;
  EXPECT_FALSE(Series(config, 10) == by_default);
}

TEST(SimulationTest, StepsAndMeasuresAsItsSamplesDo) {
  const RunConfig config =
      Flags("--model xy --size 9x9 -T 1 -H 0.1 --thermalization 0 --clusters-per-sample 5");
  const Columns series = Series(config, 4);
  const auto simulation = Start(config);
  for (int sample = 0; sample < 4; ++sample) {
    ASSERT_TRUE(simulation->Step(5).ok());
    const std::vector<double> row = simulation->Measure().value();
    for (size_t c = 0; c < row.size(); ++c) EXPECT_EQ(row[c], series[c][sample]) << c;
  }
  EXPECT_EQ(simulation->progress().samples, 0);
}

TEST(SimulationTest, TakesTheSpinsThatItGives) {
  for (const char* model :
       {"ising", "potts --q 5", "clock --q 7", "heisenberg", "vector --n 9", "dgm"}) {
    const auto source = Start(Flags(std::string("--size 9x5 -T 2 -H 0.3 --model ") + model));
    ASSERT_TRUE(source->Step(200).ok());
    const double energy = source->Measure()->front();
    std::vector<float> spins(45 * std::max(1, source->plan().n));
    source->ReadSpins(0, spins);
    for (const char* kernel : {"tile", "general"}) {
      SCOPED_TRACE(std::string(model) + " " + kernel);
      const auto copy = Start(
          Flags(std::string("--size 9x5 -T 2 -H 0.3 --model ") + model + " --kernel " + kernel));
      // The ghost has then left the identity.
      ASSERT_TRUE(copy->Step(33).ok());
      ASSERT_TRUE(copy->SetSpins(spins).ok());
      for (const float bad : {0.5F, -3e9F, NAN}) {
        std::vector<float> damaged(spins.size(), bad);
        std::copy_n(spins.rbegin(), spins.size() / 45, damaged.begin());
        EXPECT_TRUE(absl::IsInvalidArgument(copy->SetSpins(damaged))) << bad;
      }
      EXPECT_TRUE(absl::IsInvalidArgument(copy->SetSpins(std::span(spins).subspan(1))));
      EXPECT_NEAR(copy->Measure()->front(), energy, 1e-5);
    }
  }
}

TEST(SimulationTest, ThermalisesAgainAtANewTemperature) {
  const RunConfig config = Flags("--model ising --size 64x64 -T 0.5");
  auto simulation = Start(config);
  Columns columns;
  ASSERT_TRUE(simulation->Advance(3, {}, columns).ok());
  EXPECT_TRUE(absl::IsInvalidArgument(simulation->SetTemperature(-1)));
  EXPECT_TRUE(simulation->progress().thermalized);
  ASSERT_TRUE(simulation->SetTemperature(2.269185).ok());
  EXPECT_FALSE(simulation->progress().thermalized);
  simulation = Simulation::Restore(config, simulation->Checkpoint()).value();
  const Estimates estimates = Sampler(std::move(simulation)).Add(5000);
  ExpectWithinErrors(estimates, "energy", -1.4239391);
  ExpectWithinErrors(estimates, "specific_heat", 2.1922085);
  EXPECT_LT(estimates.at("energy").error, 0.0025);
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
