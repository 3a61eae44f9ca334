#include "server/execution/jobs/target_error.h"

#include <algorithm>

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

// Nothing if the run is done.
absl::StatusOr<std::optional<int64_t>> NextGoal(storage::Connection& connection,
                                                const SliceTask& task, storage::RunKey run) {
  const v1::JobSpec& spec = *task.spec;
  const auto chain = std::ranges::find(task.chains, run.run, &SliceTask::Chain::run);
  WOLFF_ASSIGN_OR_RETURN(const RunDescription description,
                         DescribeStoredRun(spec, *task.tables, run.run, *chain->resolved));
  WOLFF_ASSIGN_OR_RETURN(const auto records, LoadChainRecords(connection, spec, run));
  return NextErrorCheck(spec, description, RunPointAt(spec, run.run).temperature(), records);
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
    if (!other.open()) reopened.push_back({other.key(), other.memory_bytes});
    WOLFF_RETURN_IF_ERROR(OpenChainsOf(connection, run.key.run, other));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<ActiveJob::Unit>> CheckTargetErrors(storage::Connection& connection,
                                                               const SliceTask& task,
                                                               StoredUnit& unit) {
  std::vector<ActiveJob::Unit> reopened;
  for (auto& [index, run] : unit.runs) {
    if (!AwaitsErrorCheck(*task.spec, run)) continue;
    WOLFF_ASSIGN_OR_RETURN(const std::optional<int64_t> goal, NextGoal(connection, task, run.key));
    if (!goal) continue;
    run.goal = std::min(*goal, SampleLimit(*task.spec));
    run.open_chains = ChainsPerRun(*task.spec);
    WOLFF_RETURN_IF_ERROR(ReopenRun(connection, run, unit, reopened));
  }
  return reopened;
}

}  // namespace wolff::server
