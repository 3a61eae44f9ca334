#include "server/execution/jobs/slice_commit.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "common/status_macros.h"
#include "server/analysis/stop_rule.h"
#include "server/base/text.h"
#include "server/base/version.h"
#include "server/execution/jobs/chain_records.h"
#include "server/execution/jobs/progress.h"
#include "server/spec/sweep.h"
#include "storage/users.h"

namespace wolff::server {
namespace {

using storage::ChainState;

// A run may outlive an upgrade, or move between machines.
void AddToList(const std::string& item, std::string& list) {
  const std::vector<std::string> items = absl::StrSplit(list, ", ");
  if (item.empty() || std::count(items.begin(), items.end(), item) > 0) return;
  absl::StrAppend(&list, list.empty() ? "" : ", ", item);
}

// Returns the change in stored bytes.
absl::StatusOr<int64_t> StoreData(storage::Connection& connection, const SliceResult& result,
                                  storage::ChainRow& chain) {
  for (const std::string& chunk : result.chunks) {
    WOLFF_ASSIGN_OR_RETURN(const int64_t samples, storage::CountSamples(chunk));
    WOLFF_RETURN_IF_ERROR(storage::AppendChunk(connection, chain.key, chain.samples, chunk));
    chain.samples += samples;
  }
  WOLFF_ASSIGN_OR_RETURN(
      const int64_t summary_bytes,
      storage::SaveState(connection, chain.key, storage::StateKind::kSummary, result.summary));
  WOLFF_ASSIGN_OR_RETURN(const int64_t checkpoint_bytes,
                         storage::SaveState(connection, chain.key, storage::StateKind::kCheckpoint,
                                            result.checkpoint));
  return storage::TotalBytes(result.chunks) + summary_bytes + checkpoint_bytes;
}

// Returns the change in stored bytes.
absl::StatusOr<int64_t> AdvanceChain(storage::Connection& connection, const SliceTask& task,
                                     const SliceResult& result, SliceOutcome& outcome) {
  storage::RunRow& run = outcome.run;
  storage::ChainRow& chain = outcome.chain;
  outcome.cpu_seconds = result.cpu_seconds;
  chain.cpu_seconds += result.cpu_seconds;
  run.cpu_seconds += result.cpu_seconds;
  int64_t bytes = 0;
  if (result.status.ok()) {
    WOLFF_ASSIGN_OR_RETURN(bytes, StoreData(connection, result, chain));
    const int64_t goal = ChainGoal(run, chain);
    if (chain.samples > goal || result.summary.empty() || result.checkpoint.empty()) {
      return absl::InvalidArgumentError("the worker sent a slice that does not fit its task");
    }
    outcome.samples = chain.samples - task.first_sample;
    run.samples += outcome.samples;
    chain.deaths = 0;
    AddToList(ProgramVersion(), run.program_version);
    AddToList(Abbreviate(result.instruction_set, 20), run.instruction_set);
    if (chain.samples == goal || CpuSecondsLeft(*task.spec, run, chain) <= 0) {
      chain.state = ChainState::kStopped;
    }
  } else {
    chain.state = absl::IsDataLoss(result.status) ? ChainState::kDamaged : ChainState::kFailed;
    const std::string message = Abbreviate(std::string(result.status.message()), 1000);
    if (run.failure.empty()) run.failure = message.empty() ? "no cause was given" : message;
  }
  if (chain.state != ChainState::kOpen) --run.open_chains;
  WOLFF_RETURN_IF_ERROR(storage::SaveChain(connection, chain));
  return bytes;
}

bool AwaitsErrorCheck(const v1::JobSpec& spec, const storage::RunRow& run) {
  return spec.has_target_error() && run.open_chains == 0 && !run.extended && run.failure.empty() &&
         run.goal < SampleLimit(spec) && run.samples == run.goal * ChainsPerRun(spec);
}

// Opens the run's chains again if it has not reached its target error.
absl::Status CheckError(storage::Connection& connection, const SliceTask& task,
                        SliceOutcome& outcome) {
  const v1::JobSpec& spec = *task.spec;
  storage::RunRow& run = outcome.run;
  WOLFF_ASSIGN_OR_RETURN(const RunDescription plan, PlanOfRun(spec, run.key.run, *task.tables));
  WOLFF_ASSIGN_OR_RETURN(const auto records, LoadChainRecords(connection, spec, run.key));
  const std::optional<int64_t> next =
      NextErrorCheck(spec, plan, RunPointAt(spec, run.key.run).temperature(), records);
  if (!next) return absl::OkStatus();
  run.goal = std::min(*next, SampleLimit(spec));
  run.open_chains = records.size();
  outcome.run_reopened = true;
  outcome.chain.state = ChainState::kOpen;
  for (int index = 0; index < run.open_chains; ++index) {
    WOLFF_ASSIGN_OR_RETURN(storage::ChainRow chain,
                           storage::LoadChain(connection, {run.key.job, run.key.run, index}));
    chain.state = ChainState::kOpen;
    WOLFF_RETURN_IF_ERROR(storage::SaveChain(connection, chain));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<SliceOutcome> CommitSlice(storage::Connection& connection, const SliceTask& task,
                                         int64_t epoch, const SliceResult& result) {
  const absl::Status stale = absl::AbortedError("the job was stopped or changed during the slice");
  absl::StatusOr<storage::JobRow> loaded = storage::LoadJob(connection, task.key.job);
  if (!loaded.ok()) return absl::IsNotFound(loaded.status()) ? stale : loaded.status();
  SliceOutcome outcome = {.job = *std::move(loaded)};
  storage::JobRow& job = outcome.job;
  WOLFF_ASSIGN_OR_RETURN(outcome.chain, storage::LoadChain(connection, task.key));
  if (job.epoch != epoch || outcome.chain.state != ChainState::kOpen ||
      outcome.chain.samples != task.first_sample) {
    return stale;
  }

  WOLFF_ASSIGN_OR_RETURN(outcome.run, storage::LoadRun(connection, task.key.run_key()));
  UncountRun(*task.spec, outcome.run, job);
  WOLFF_ASSIGN_OR_RETURN(const int64_t bytes, AdvanceChain(connection, task, result, outcome));
  if (AwaitsErrorCheck(*task.spec, outcome.run)) {
    WOLFF_RETURN_IF_ERROR(CheckError(connection, task, outcome));
  }
  CountRun(*task.spec, outcome.run, job);
  WOLFF_RETURN_IF_ERROR(storage::SaveRun(connection, outcome.run));
  job.cpu_seconds += result.cpu_seconds;
  job.stored_bytes += bytes;
  SettleJob(job);
  WOLFF_RETURN_IF_ERROR(storage::SaveJob(connection, job));

  WOLFF_RETURN_IF_ERROR(storage::AddUsage(connection, job.owner, {result.cpu_seconds, bytes}));
  WOLFF_ASSIGN_OR_RETURN(const storage::Usage usage, storage::LoadUsage(connection, job.owner));
  outcome.owner_stored_bytes = usage.stored_bytes;
  return outcome;
}

}  // namespace wolff::server
