#include "server/execution/jobs/unit_task.h"

#include <algorithm>

#include "common/status_macros.h"
#include "server/execution/jobs/progress.h"
#include "server/execution/jobs/run_choices.h"

namespace wolff::server {
namespace {

// After the server died with a unit, a short slice soon shows whether the unit was the cause.
constexpr double kTrialSliceSeconds = 0.02;

}  // namespace

absl::StatusOr<UnitState> LoadTask(storage::Connection& connection, SliceTask& task) {
  using storage::StateKind;
  WOLFF_ASSIGN_OR_RETURN(const StoredUnit unit, LoadStoredUnit(connection, task.key.first_chain()));
  std::map<int, std::shared_ptr<const ResolvedRun>> resolved;
  for (const auto& [index, run] : unit.runs) {
    WOLFF_ASSIGN_OR_RETURN(ResolvedRun choices,
                           LoadResolvedRun(connection, *task.spec, *task.tables, run));
    resolved[index] = std::make_shared<const ResolvedRun>(std::move(choices));
  }
  UnitState state;
  for (const storage::ChainRow& chain : unit.chains) {
    WOLFF_ASSIGN_OR_RETURN(state.summaries.emplace_back(),
                           storage::LoadState(connection, chain.key, StateKind::kSummary));
  }
  WOLFF_ASSIGN_OR_RETURN(state.checkpoint, storage::LoadState(connection, task.key.first_chain(),
                                                              StateKind::kCheckpoint));
  for (const storage::ChainRow& chain : unit.chains) {
    task.chains.push_back({chain.key.run, chain.key.chain, resolved[chain.key.run]});
  }
  SetLimits(unit, task);
  return state;
}

void SetLimits(const StoredUnit& unit, SliceTask& task) {
  task.cpu_seconds = 0;
  for (size_t i = 0; i < unit.chains.size(); ++i) {
    const storage::ChainRow& chain = unit.chains[i];
    const storage::RunRow& run = unit.runs.at(chain.key.run);
    task.chains[i].first_sample = task.chains[i].goal = chain.samples;
    if (chain.state != storage::ChainState::kOpen) continue;
    task.chains[i].goal = ChainGoal(run, chain);
    task.cpu_seconds += CpuSecondsLeft(*task.spec, run, chain);
  }
  if (unit.chains.front().deaths > 0) task.seconds = std::min(task.seconds, kTrialSliceSeconds);
}

}  // namespace wolff::server
