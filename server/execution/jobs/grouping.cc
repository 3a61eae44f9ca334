#include "server/execution/jobs/grouping.h"

#include <algorithm>

#include "server/execution/jobs/progress.h"
#include "server/execution/slice/slice_runner.h"
#include "server/spec/sweep.h"

namespace wolff::server {
namespace {

// A job that is extended keeps its units, so their number must do for long chains too.
constexpr int64_t kFewestUnits = 1024;
constexpr int64_t kMostChainsInBundle = 8;
// Samples times sites: a small part of a slice. Longer chains commit by the clock, bundled or not.
constexpr int64_t kMostBundleWork = 1 << 20;

int ChainsInBundle(const JobPlan& plan, const RunDescription& shape, int64_t most_bytes) {
  int64_t chains = std::min({kMostChainsInBundle, int64_t{plan.chains_per_run},
                             int64_t{plan.run_count} * plan.chains_per_run / kFewestUnits,
                             kMostBundleWork / shape.sites / SampleLimit(plan.spec)});
  while (chains > 1 && SliceMemoryBytes(shape, chains) > most_bytes) --chains;
  return static_cast<int>(chains);
}

std::vector<storage::UnitRow> GroupCoupledRuns(const JobPlan& plan, RunGroup group) {
  std::vector<storage::UnitRow> units;
  for (int first = 0; first < plan.run_count; ++first) {
    if (!group.StartsAt(first)) continue;
    const int64_t bytes = SliceMemoryBytes(plan.shape(first), group.count);
    for (int chain = 0; chain < plan.chains_per_run; ++chain) {
      units.push_back({.memory_bytes = bytes});
      for (int i = 0; i < group.count; ++i) {
        units.back().chains.push_back({0, first + i * group.stride, chain});
      }
    }
  }
  return units;
}

}  // namespace

std::vector<storage::UnitRow> GroupChains(const JobPlan& plan, int64_t thread_memory_bytes) {
  if (const RunGroup group = CoupledRuns(plan.spec); group.count > 1) {
    return GroupCoupledRuns(plan, group);
  }
  std::vector<storage::UnitRow> units;
  // A bundle's first chains could spend the whole of a small budget.
  if (plan.spec.has_cpu_budget() || plan.shape(0).ensemble != "canonical") return units;
  for (int run = 0; run < plan.run_count; ++run) {
    const RunDescription& shape = plan.shape(run);
    const int most = ChainsInBundle(plan, shape, std::min(thread_memory_bytes, kUsualUnitBytes));
    for (int first = 0; most > 1 && first + 1 < plan.chains_per_run; first += most) {
      const int count = std::min(most, plan.chains_per_run - first);
      units.push_back({.memory_bytes = SliceMemoryBytes(shape, count)});
      for (int i = 0; i < count; ++i) units.back().chains.push_back({0, run, first + i});
    }
  }
  return units;
}

}  // namespace wolff::server
