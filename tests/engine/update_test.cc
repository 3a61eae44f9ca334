// The key `update`, and what `auto` chooses.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "engine/run/decay.h"
#include "engine/run/update_key.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

std::string UpdateOf(const std::string& flags, int format = 0) {
  RunConfig config = Flags("--model xy --size 8x8 -T 1 " + flags);
  config.format = format;
  const absl::StatusOr<RunDescription> plan = PlanRun(config);
  return plan.ok() ? plan->update : std::string(plan.status().message());
}

ChainProgress::Mix MixOf(const std::string& flags) {
  const auto simulation = Start(Flags(flags));
  Columns columns;
  EXPECT_TRUE(simulation->Advance(1, {}, columns).ok());
  return simulation->progress().mix.value();
}

TEST(UpdateKeyTest, IsAutoUnlessTheJobSpeaksOfClusters) {
  EXPECT_EQ(UpdateOf(""), "auto");
  EXPECT_EQ(UpdateOf("--move auto --kernel general --start random"), "auto");
  EXPECT_EQ(UpdateOf("", 1), "wolff");
  EXPECT_EQ(UpdateOf("--update local", 1), "local");
  for (const std::string key :
       {"--move small", "--sigma 0.1", "--evertz-x 0.9", "--thermalization 5",
        "--clusters-per-sample 2", "--sweeps-per-sample 2"}) {
    EXPECT_EQ(UpdateOf(key), "wolff") << key;
    EXPECT_EQ(UpdateOf(key + " --update auto"), "auto") << key;
  }
}

TEST(UpdateKeyTest, ReadsSchedules) {
  EXPECT_EQ(UpdateOf("--update ' heat-bath+4 * overrelax +1*wolff / 10+global/1'"),
            "heat_bath + 4*overrelax + wolff/10 + global");
  const RunConfig config =
      Flags("--model xy --size 8x8 -T 1 --update global/3+2*metropolis+wolff/2");
  const ResolvedRun stored = DecodeResolvedRun(EncodeResolvedRun(Resolve(config).value())).value();
  EXPECT_EQ(DescribeRun(config, stored)->update, "global/3 + 2*metropolis + wolff/2");
}

TEST(UpdateKeyTest, NamesEachFaultAndItsRemedy) {
  const std::pair<const char*, const char*> faults[] = {
      {"heatbath", "did you mean heat_bath"}, {"wolf+metropolis", "did you mean wolff"},
      {"wolff+", "nothing beside it"},        {"0*wolff", "from 1 to"},
      {"1.5*wolff", "whole number"},          {"wolff*2", "before a *"},
      {"99999999999*wolff", "from 1 to"},     {"wolff/0", "from 1 to"},
      {"auto+wolff", "stand alone"},          {"overrelax", "needs heat_bath, metropolis or wolff"},
      {"global+wolff/2", "in every round"}};
  for (const auto& [update, words] : faults) {
    EXPECT_THAT(UpdateOf(std::string("--update ") + update),
                AllOf(StartsWith("update: "), HasSubstr(words)));
  }
  EXPECT_THAT(UpdateOf("--update local --move small"), StartsWith("move: is for clusters"));
  EXPECT_THAT(UpdateOf("--model ising --update heat_bath+overrelax"),
              StartsWith("update: overrelax does not apply"));
}

TEST(UpdateKeyTest, OnlyClustersBringTheirColumns) {
  const auto columns = [](const std::string& update) {
    return PlanRun(Flags("--model ising --size 8x8 -T 2 --update " + update))->series.columns;
  };
  EXPECT_EQ(columns("auto"), columns("wolff"));
  EXPECT_THAT(columns("local"), AllOf(Not(Contains("cluster_size")),
                                      Not(Contains("improved_magnetization_squared"))));
}

TEST(ScheduleTest, CountsRoundsAndKeepsTheClustersColumnsBetweenTheirTurns) {
  const auto simulation =
      Start(Flags("--model ising --size 16x16 -T 2.5 --update 2*heat_bath+5*wolff/6 "
                  "--thermalization 7 --clusters-per-sample 2"));
  Columns columns;
  ASSERT_TRUE(simulation->Advance(30, {}, columns).ok());
  const ChainProgress& progress = simulation->progress();
  EXPECT_EQ(progress.thermalization, 7);
  EXPECT_EQ(progress.mix->sweeps, 4);
  EXPECT_EQ(progress.mix->samples_per_cluster_turn, 3);
  const auto& histogram = progress.cluster_size_histogram;
  EXPECT_EQ(std::reduce(histogram.begin(), histogram.end()), 50);
  const std::vector<double>& sizes = columns[SeriesLayout::kClusterSize];
  for (int sample = 0; sample < 30; ++sample) {
    EXPECT_GE(sizes[sample], 1);
    EXPECT_EQ(sizes[sample], sizes[sample / 3 * 3]);
  }
}

TEST(ScheduleTest, MetropolisTunesItsStepAndThenFreezesIt) {
  for (const char* kernel : {"general", "tile"}) {
    const auto step_at = [&](const std::string& temperature) {
      const auto simulation =
          Start(Flags("--model heisenberg --size 6x6x6 --update metropolis -T " + temperature +
                      " --kernel " + kernel));
      Columns columns;
      EXPECT_TRUE(simulation->Advance(1, {}, columns).ok());
      const double step = simulation->progress().mix->step;
      EXPECT_TRUE(simulation->Advance(50, {}, columns).ok());
      EXPECT_EQ(simulation->progress().mix->step, step);
      return step;
    };
    // Spin waves have an amplitude of sqrt(T).
    EXPECT_NEAR(step_at("0.16") / step_at("0.01"), 4, 1) << kernel;
  }
}

TEST(TunerTest, ChoosesSweepsFarFromTheTransitionAndClustersAtIt) {
  for (const char* temperature : {"1.5", "4"}) {
    const auto mix = MixOf(std::string("--model ising --size 128x128 -T ") + temperature);
    EXPECT_GE(mix.sweeps, 1) << mix.schedule;
    EXPECT_GT(mix.samples_per_cluster_turn, 2) << mix.schedule;
    EXPECT_GT(mix.clusters, 0) << mix.schedule;
  }
  const auto critical = MixOf("--model ising --size 128x128 -T 2.269185");
  EXPECT_GE(critical.clusters, 1) << critical.schedule;
  EXPECT_THAT(MixOf("--model heisenberg --size 12x12x12 -T 0.5").schedule, HasSubstr("overrelax"));
  EXPECT_EQ(MixOf("--model ising --size 32x32 -T 2.269185 --update local").clusters, 0);
}

TEST(TunerTest, ReportsAScheduleThatTheKeyTakes) {
  for (const char* flags :
       {"--model clock --q 6 --size 16x16 -T 0.9", "--model dgm --size 16x16 -T 1",
        "--model xy --size 6x6x6 -T 4 --thermalization 0 --update auto"}) {
    RunConfig config = Flags(flags);
    config.update = MixOf(flags).schedule;
    EXPECT_EQ(PlanRun(config).value().update, config.update);
  }
}

TEST(DecayTest, FindsTheInefficiencyOfAnAutoregressiveSeries) {
  for (const double memory : {0.0, 0.5, 0.9, 0.995}) {
    Rng rng({3});
    Decay decay;
    Decay::History history{};
    double value = 0;
    for (int place = 0; place < 200'000; ++place) {
      value = memory * value + std::sqrt(1 - memory * memory) * rng.Normal();
      decay.Add(value, place, history);
    }
    for (const int spacing : {1, 3}) {
      const double kept = std::pow(memory, spacing);
      const double exact = (1 + kept) / (1 - kept);
      EXPECT_NEAR(decay.Inefficiency(1, spacing), exact, 0.1 * exact) << memory;
    }
  }
}

}  // namespace
}  // namespace wolff::testing
