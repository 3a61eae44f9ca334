#include "server/execution/jobs/target_error.h"

#include <algorithm>
#include <map>

#include "common/status_macros.h"
#include "server/analysis/stop_rule.h"
#include "server/execution/jobs/chain_records.h"
#include "server/execution/jobs/progress.h"
#include "server/execution/jobs/run_choices.h"
#include "server/spec/sweep.h"

namespace wolff::server {
namespace {

bool AwaitsErrorCheck(const v1::JobSpec& spec, const storage::RunRow& run) {
  return spec.has_target_error() && run.open_chains == 0 && !run.extended && run.failure.empty() &&
         run.goal < SampleLimit(spec) && run.samples == run.goal * ChainsPerRun(spec);
}

absl::StatusOr<ErrorCheck> CheckRun(storage::Connection& connection, const SliceTask& task,
                                    storage::RunKey run) {
  const v1::JobSpec& spec = *task.spec;
  const auto chain = std::ranges::find(task.chains, run.run, &SliceTask::Chain::run);
  WOLFF_ASSIGN_OR_RETURN(const RunDescription description,
                         DescribeStoredRun(spec, *task.tables, run.run, *chain->resolved));
  WOLFF_ASSIGN_OR_RETURN(const auto records, LoadChainRecords(connection, spec, run));
  return CheckTargetError(spec, description, RunPointAt(spec, run.run).temperature(), records);
}

absl::Status OpenChainsOf(storage::Connection& connection, int run, StoredUnit& unit) {
  for (storage::ChainRow& chain : unit.chains) {
    if (chain.key.run != run) continue;
    chain.state = storage::ChainState::kOpen;
    WOLFF_RETURN_IF_ERROR(storage::SaveChain(connection, chain));
  }
  return absl::OkStatus();
}

absl::Status ReopenRun(storage::Connection& connection, const storage::RunRow& run, StoredUnit& own,
                       std::vector<ActiveJob::Unit>& reopened) {
  WOLFF_RETURN_IF_ERROR(OpenChainsOf(connection, run.key.run, own));
  for (int index = 0; index < run.open_chains; ++index) {
    const storage::ChainKey key = {run.key.job, run.key.run, index};
    WOLFF_ASSIGN_OR_RETURN(const storage::ChainRow chain, storage::LoadChain(connection, key));
    if (chain.state == storage::ChainState::kOpen) continue;
    WOLFF_ASSIGN_OR_RETURN(StoredUnit other, LoadStoredUnit(connection, key));
    // One that has work left in another run is queued or leased already.
    if (!other.open()) reopened.push_back({{other.key()}, other.memory_bytes});
    WOLFF_RETURN_IF_ERROR(OpenChainsOf(connection, run.key.run, other));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<ActiveJob::Unit>> CheckTargetErrors(storage::Connection& connection,
                                                               const SliceTask& task,
                                                               StoredUnit& unit) {
  std::vector<ActiveJob::Unit> reopened;
  // Coupled runs keep one goal, so that their series do not depend on when each was checked.
  const bool coupled = CoupledRuns(*task.spec).count > 1;
  std::map<int, int64_t> goals;
  int64_t highest = 0;
  double most_needed = 0;
  for (const auto& [index, run] : unit.runs) {
    if (coupled && !AwaitsErrorCheck(*task.spec, run)) return reopened;
  }
  for (auto& [index, run] : unit.runs) {
    if (!AwaitsErrorCheck(*task.spec, run)) continue;
    WOLFF_ASSIGN_OR_RETURN(const ErrorCheck check, CheckRun(connection, task, run.key));
    highest = std::max(highest, goals[index] = check.next.value_or(0));
    most_needed = std::max(most_needed, run.needed_samples = check.needed_samples);
  }
  for (const auto& [index, own_goal] : goals) {
    const int64_t goal = coupled ? highest : own_goal;
    if (goal == 0) continue;
    storage::RunRow& run = unit.runs.at(index);
    if (coupled) run.needed_samples = most_needed;
    run.goal = std::min(goal, SampleLimit(*task.spec));
    run.open_chains = ChainsPerRun(*task.spec);
    // It may have ended in an earlier slice than the others.
    if (coupled) WOLFF_RETURN_IF_ERROR(storage::DeleteResult(connection, run.key));
    WOLFF_RETURN_IF_ERROR(ReopenRun(connection, run, unit, reopened));
  }
  return reopened;
}

}  // namespace wolff::server
