// Sweeps of the numbers that have no list of their own, and how their runs are shown.

#include "server/spec/sweep.h"

#include <gmock/gmock.h>

#include "server/spec/job_file_writer.h"
#include "server/spec/job_plan.h"
#include "server/spec/parse_spec.h"
#include "server/spec/shown_settings.h"
#include "tests/server/spec/spec_testing.h"

namespace wolff::server {
namespace {

absl::StatusOr<JobPlan> PlanFile(const std::string& file) {
  v1::ParseSpecRequest request;
  request.set_job_file(file);
  const auto parsed = ParseSpec(request);
  if (!parsed.ok()) return parsed.status();
  return PlanJob(parsed->spec(), {});
}

RunConfig ConfigAt(const v1::JobSpec& spec, int run) {
  return MakeRunConfig(spec, RunPointAt(spec, run), 0, {});
}

TEST(Sweeps, ComeBetweenTheSizeAndTheCoupling) {
  const auto plan = PlanFile(R"(model = "vector"
      size = ["4x4", "6x6"]
      T = [1, 2]
      J = [3, 4]
      clusters_per_sample = [5, 6]
      coupling_components = [[7, 8], [9, 10]]
      n = [2, 3])");
  ASSERT_TRUE(plan.ok()) << plan.status();
  ASSERT_EQ(plan->run_count, 128);
  for (int i = 0; i < 128; ++i) {
    const RunConfig config = ConfigAt(plan->spec, i);
    const auto bit = [i](int place) { return i >> place & 1; };
    EXPECT_EQ(config.size[0], 4 + 2 * bit(6));
    EXPECT_EQ(config.n, 2 + bit(5));
    EXPECT_THAT(config.coupling_components, testing::ElementsAre(7 + bit(4), 9 + bit(3)));
    EXPECT_EQ(config.clusters_per_sample, 5 + bit(2));
    EXPECT_EQ(config.coupling, 3 + bit(1));
    EXPECT_EQ(config.temperature, 1 + bit(0));
    EXPECT_TRUE(config.parameters.empty());
    EXPECT_EQ(RunPointAt(plan->spec, i).parameters().at("coupling_components_2"), 9 + bit(3));
  }
}

TEST(Sweeps, MayMixCleanRunsWithDisorderedOnes) {
  const std::string job = "model = 'ising'\nsize = 64x64\nT = 2\nrealizations = 3\n";
  const auto plan = PlanFile(job + "dilution = [0, 0.1]");
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_FALSE(plan->shape(0).disordered);
  EXPECT_TRUE(plan->shape(1).disordered);
  EXPECT_NE(plan->shape(0).memory_bytes, plan->shape(1).memory_bytes);
  EXPECT_TRUE(Refuses(PlanFile(job + "evertz_x = [0.5, 1]").status(), "realizations: ", "no dis"));
}

TEST(Sweeps, SurviveTheJobFile) {
  for (const char* lines : {"size = 4x4\ndilution = '0:0.5:30'\nthermalization = [1, 100]",
                            "size = 9\ncoupling_components = [[1, 269]]",
                            "size = 4x4\nfield_components = [['0:1:40'], 0.5]\nformat = 1"}) {
    const auto plan = PlanFile(std::string("model = 'xy'\nT = 1\n") + lines);
    ASSERT_TRUE(plan.ok()) << plan.status();
    const auto again = PlanFile(WriteJobFile(plan->spec));
    ASSERT_TRUE(again.ok()) << again.status();
    EXPECT_GT(again->run_count, 1);
    EXPECT_EQ(again->spec.DebugString(), plan->spec.DebugString());
  }
}

TEST(Sweeps, AreCheckedWhateverTheirSource) {
  const auto sweep = [](const std::string& name, const std::string& values) {
    return " sweeps {key: '" + name + "' value {values: [" + values + "]}}";
  };
  const std::vector<Refusal> cases = {
      {sweep("dilushun", "0, 1"), "dilushun: ", "no key"},
      {sweep("priority", "0, 1"), "priority: ", "whole job"},
      {sweep("start", "0, 1"), "start: ", "cannot be swept"},
      {sweep("field", "0, 1"), "field: ", "its own field"},
      {sweep("dilution", "0.1"), "dilution: ", "two values"},
      {sweep("dilution", "0.1, 0.1"), "dilution: ", "listed twice"},
      {sweep("dilution", "0.1, nan"), "dilution: ", "finite"},
      {sweep("dilution", "0.1, 2"), "dilution: ", "from 0 to 1"},
      {"dilution: 0.2" + sweep("dilution", "0, 1"), "dilution: ", "both"},
      {sweep("harmonic", "0, 4"), "harmonic: ", "positive"},
      {sweep("harmonic", "2.5, 4"), "harmonic: ", "whole number"},
      {sweep("harmonic", "1e12, 4"), "harmonic: ", "too large"},
      {sweep("field_components", "0, 1"), "field_components: ", "field_components_1"},
      {"field_components: [0, 0]" + sweep("field_components_3", "0, 1"),
       "field_components_3: ", "2 components"},
      {"field_components: [0, 1]" + sweep("field_components_2", "0, 1"),
       "field_components_2: ", "both"},
      {"potential: 'sigma*s1' parameters {key: 'sigma' value {values: 1}}" + sweep("sigma", "1, 2"),
       "sigma: ", "rename"},
      {"format: 3", "format: ", "1 to 2"},
  };
  for (const auto& [input, start, cause] : cases) {
    const v1::JobSpec spec = FromText("model: 'xy' size {sides: [4, 4]} temperature: 2 " + input);
    EXPECT_TRUE(Refuses(PlanJob(spec, {}).status(), start, cause)) << input;
  }
}

TEST(Sweeps, StopAtTheLimitsWithoutOverflowing) {
  const std::string job = "model = 'potts'\nq = 8\nsize = 4x4\nT = 1\n";
  EXPECT_TRUE(
      Refuses(PlanFile(job + "field_components = [" + Repeated("['0:1:256'],", 8) + "]").status(),
              "field_components_1: ", "at most 10000"));
  EXPECT_TRUE(Refuses(PlanFile(job + "dilution = 0:1:5000\nH = 0:1:21").status(),
                      "dilution: ", "limit of 100000"));
}

TEST(Format, IsOneOnlyWhereAJobSaysSo) {
  for (const auto& [line, stored, written] : {std::tuple("", 0, "format = 2\n"),
                                              {"format = 2", 0, "format = 2\n"},
                                              {"format = 1", 1, "format = 1\n"}}) {
    const auto plan = PlanFile(std::string("model = 'ising'\nsize = 4\nT = 1\n") + line);
    ASSERT_TRUE(plan.ok()) << plan.status();
    EXPECT_EQ(ConfigAt(plan->spec, 0).format, stored);
    EXPECT_THAT(WriteJobFile(plan->spec), testing::StartsWith(written));
  }
}

TEST(ShownSettings, AreWhatIsSweptAndWhatIsNotTheDefault) {
  const auto plan = PlanFile(R"(model = "xy"
      size = 4x4
      boundary = ["periodic", "pbc"]
      T = 1:2:5
      J = 1
      negative_bonds = 0.25
      field_components = [0.5, [0, 0.123456789]]
      potential = "sigma*s1"
      sigma = 0.3
      move = "small"
      kernel = "general"
      thermalization = 50
      clusters_per_sample = [1, 1e9]
      disorder_seed = 4
      replicas = 2
      [parameters]
      sigma = 2)");
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_EQ(DescribeSettings(JobSettings(plan->spec)),
            "xy 4x4, T=1..2 (5), negative_bonds=0.25, field_components=(0.5,*), "
            "field_components_2=0,0.1234568, potential=sigma*s1, sigma=2, move=small, "
            "setting_sigma=0.3, clusters_per_sample=1,1000000000, disorder_seed=4");
  EXPECT_EQ(DescribeSettings(RunSettings(plan->spec, 11)),
            "xy 4x4, T=1.25, negative_bonds=0.25, field_components=(0.5,*), "
            "field_components_2=0.123456789, potential=sigma*s1, sigma=2, move=small, "
            "setting_sigma=0.3, clusters_per_sample=1, disorder_seed=4");
}

}  // namespace
}  // namespace wolff::server
