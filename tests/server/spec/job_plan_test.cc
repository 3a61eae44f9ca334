#include "server/spec/job_plan.h"

#include <vector>

#include "server/spec/sweep.h"
#include "tests/server/spec/spec_testing.h"

namespace wolff::server {
namespace {

// A small valid job, with `changes` merged in.
v1::JobSpec SmallJob(const std::string& changes) {
  v1::JobSpec spec = FromText("model: 'ising' size {sides: [4, 4]} temperature: 2");
  spec.MergeFrom(FromText(changes));
  return spec;
}

TEST(PlanJob, FillsInDefaultsOnce) {
  const auto plan = PlanJob(SmallJob("model: ' Ising' boundary: 'FREE' tags: ['a', 'a']"), {});
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_EQ(plan->spec.DebugString(),
            SmallJob("lattice: 'hypercubic' boundary: 'open' coupling: 1 field: 0 kernel: 'auto' "
                     "move: 'auto' start: 'auto' samples: 10000 replicas: 1 realizations: 1 "
                     "tags: 'a'")
                .DebugString());
  EXPECT_EQ(PlanJob(plan->spec, {})->spec.DebugString(), plan->spec.DebugString());
}

TEST(PlanJob, SetsNoSampleCountBesideAnotherStop) {
  const auto plan = PlanJob(SmallJob("target_error: 0.01"), {});
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_FALSE(plan->spec.has_samples());
  EXPECT_EQ(plan->spec.target_observable(), "energy");
}

TEST(PlanJob, TakesFormulaNamesInAnyCase) {
  const auto plan = PlanJob(SmallJob("model: 'xy' potential: '1E-1 * k4 * COS(4*θ)' "
                                     "parameters {key: 'K4' value {values: 1}}"),
                            {});
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_EQ(plan->spec.potential(), "1E-1 * K4 * cos(4*theta)");
}

TEST(PlanJob, RefusesBadSpecs) {
  const std::vector<Refusal> cases = {
      {"temperature: -1", "temperature: ", "must be positive, but is -1"},
      {"temperature: nan", "temperature: ", "finite"},
      {"temperature: 2", "temperature: ", "listed twice"},
      {"beta: 1", "beta: ", "not both"},
      {"cpu_budget: inf", "cpu_budget: ", "finite"},
      {"size {sides: [4, 4]}", "size: ", "64x64"},
      {"samples: 0", "samples: ", "from 1"},
      {"replicas: -1", "replicas: ", "from 1"},
      {"replicas: 10000 realizations: 10000", "realizations: ", "limits"},
      {"realizations: 2", "realizations: ", "no disorder"},
      {"target_observable: 'energy'", "target_observable: ", "without target_error"},
      {"target_error: 1 target_observable: 'enrgy'", "target_observable: ", "mean energy"},
      {"model: 'isnig'", "model: ", "did you mean ising"},
      {"parameters {key: 'samples' value {values: 1}}", "parameters: samples: ", "no formula"},
      {"potential: 'field*s' parameters {key: 'field' value {values: 1}}", "parameters: ", "taken"},
      {"potential: 'h*s' parameters {key: 'h' value {}}", "parameters: h: ", "no value"},
      {"name: 'a\\033[2J'", "name: ", "control character"},
      {"tags: 'a,b'", "tags: ", "comma"},
      {"notes: '" + Repeated("n", 20'000) + "'", "notes: ", "limit"},
      {"priority: 5000", "priority: ", "1000"},
  };
  for (const auto& [input, start, cause] : cases) {
    EXPECT_TRUE(Refuses(PlanJob(SmallJob(input), {}).status(), start, cause))
        << input.substr(0, 80);
  }
}

TEST(PlanJob, RefusesFieldsOfANewerClient) {
  v1::JobSpec spec = SmallJob("");
  v1::JobSpec::GetReflection()->MutableUnknownFields(&spec)->AddVarint(999, 1);
  EXPECT_TRUE(Refuses(PlanJob(spec, {}).status(), "spec: ", "999"));
}

TEST(PlanJob, RefusesASweepWhoseCountOverflows) {
  v1::JobSpec spec = SmallJob("potential: 'a+b+c+e+f'");
  for (const char* name : {"a", "b", "c", "e", "f"}) {
    for (int i = 0; i < 1 << 13; ++i) (*spec.mutable_parameters())[name].add_values(i);
  }
  EXPECT_TRUE(Refuses(PlanJob(spec, {}).status(), "parameters: a: ", "limit of 100000"));
}

TEST(PlanJob, ChecksEachSizeAndTheExtremesOfALargeSweep) {
  v1::JobSpec spec = SmallJob("size {sides: [32, 32]} potential: 's/h'");
  for (int i = 1; i < 50; ++i) spec.add_temperature(2 + i);
  for (int i = -50; i < 50; ++i) (*spec.mutable_parameters())["h"].add_values(i);
  EXPECT_TRUE(Refuses(PlanJob(spec, {}).status(), "potential: ", "finite"));

  spec.set_potential("s*h");
  const auto plan = PlanJob(spec, {});
  ASSERT_TRUE(plan.ok()) << plan.status();
  EXPECT_EQ(plan->run_count, 10'000);
  EXPECT_EQ(plan->shape(4999).sites, 16);
  EXPECT_EQ(plan->shape(5000).sites, 1024);
  EXPECT_EQ(plan->shape(0).series.columns.at(0), "energy");
}

TEST(PreviewJob, ListsEachRun) {
  const auto plan = PlanJob(SmallJob("size {sides: [1024, 1024]} field: [0, 0.1] replicas: 3"), {});
  ASSERT_TRUE(plan.ok()) << plan.status();
  const auto preview =
      PreviewJob(*plan, {}, [](const RunDescription& run, int64_t) { return run.memory_bytes; });
  ASSERT_EQ(preview->runs_size(), 4);
  EXPECT_EQ(preview->chains_per_run(), 3);
  EXPECT_EQ(preview->runs(3).sites(), 1 << 20);
  EXPECT_EQ(preview->runs(3).point().field(), 0.1);
  EXPECT_GT(preview->runs(3).memory_bytes(), preview->runs(1).memory_bytes());
  EXPECT_GE(preview->largest_memory_bytes(), preview->runs(3).memory_bytes());
}

TEST(Sweep, VariesKeysInTheDocumentedOrder) {
  const v1::JobSpec spec = FromText(
      "q: [2, 3] size {sides: 4} size {sides: 5} coupling: [6, 7] field: [12, 13] beta: [2, 4] "
      "parameters {key: 'b' value {values: [10, 11]}} parameters {key: 'a' value {values: [8, "
      "9]}}");
  ASSERT_EQ(RunCount(spec), 128);
  for (int i = 0; i < 128; ++i) {
    const v1::RunPoint point = RunPointAt(spec, i);
    const auto bit = [i](int place) { return i >> place & 1; };
    EXPECT_EQ(point.q(), 2 + bit(6));
    EXPECT_EQ(point.size(0), 4 + bit(5));
    EXPECT_EQ(point.coupling(), 6 + bit(4));
    EXPECT_EQ(point.parameters().at("a"), 8 + bit(3));
    EXPECT_EQ(point.parameters().at("b"), 10 + bit(2));
    EXPECT_EQ(point.field(), 12 + bit(1));
    EXPECT_EQ(point.temperature(), bit(0) ? 0.25 : 0.5);
  }
}

TEST(Sweep, ReplicasShareTheirRealizationAndNotTheirStream) {
  v1::JobSpec spec = SmallJob("temperature: 3 replicas: 2 realizations: 3 seed: 7");
  const RunConfig config = MakeRunConfig(spec, RunPointAt(spec, 1), 5, {});
  EXPECT_EQ(config.temperature, 3);
  EXPECT_EQ(config.run, 1);
  EXPECT_EQ(config.chain, 5);
  EXPECT_EQ(config.realization, 2);
  EXPECT_EQ(config.disorder_seed, 7);
  spec.set_disorder_seed(0);
  EXPECT_EQ(MakeRunConfig(spec, RunPointAt(spec, 1), 4, {}).realization, 2);
  EXPECT_EQ(MakeRunConfig(spec, RunPointAt(spec, 1), 4, {}).disorder_seed, 0);
}

TEST(DrawMissingSeed, KeepsASeedOfZero) {
  v1::JobSpec spec = FromText("seed: 0");
  DrawMissingSeed(spec);
  EXPECT_EQ(spec.seed(), 0);
  spec.clear_seed();
  DrawMissingSeed(spec);
  EXPECT_GT(spec.seed(), 0);
}

}  // namespace
}  // namespace wolff::server
