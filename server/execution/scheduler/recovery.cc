#include "server/execution/scheduler/recovery.h"

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/base/log.h"
#include "server/execution/jobs/active_job.h"
#include "server/execution/jobs/slice_commit.h"
#include "storage/database.h"

namespace wolff::server {
namespace {

constexpr int kMaxCrashes = 3;
// Higher, because a death may well have another cause.
constexpr int kMaxDeaths = 8;

absl::Status Blame(storage::Connection& connection, const CrashLedger::Suspect& suspect) {
  const storage::UnitKey key = suspect.key;
  WOLFF_ASSIGN_OR_RETURN(const StoredJob job, LoadStoredJob(connection, key.job));
  WOLFF_ASSIGN_OR_RETURN(StoredUnit unit, LoadStoredUnit(connection, key.first_chain()));
  if (!unit.open()) return absl::OkStatus();
  storage::ChainRow& first = unit.chains.front();
  const int count = ++(suspect.crashed ? first.crashes : first.deaths);
  WOLFF_RETURN_IF_ERROR(storage::SaveChain(connection, first));
  if (count < (suspect.crashed ? kMaxCrashes : kMaxDeaths) ||
      job.row.state != storage::JobState::kActive) {
    return absl::OkStatus();
  }

  const absl::Status verdict = absl::InternalError(
      absl::StrCat("it was set aside, because ",
                   suspect.crashed ? "it crashed the server " : "the server died as it started, ",
                   count, " times; `wolff resume` tries it again"));
  Log(LogLevel::kError, "run failed", {{"job", key.job}, {"run", key.run}, {"cause", verdict}});
  const SliceTask task = {.key = key, .spec = std::make_shared<v1::JobSpec>(job.spec)};
  return CommitSlice(connection, task, job.row.epoch, {.status = verdict}).status();
}

absl::Status FailJob(storage::Connection& connection, int64_t id, const absl::Status& cause) {
  WOLFF_ASSIGN_OR_RETURN(storage::JobRow job, storage::LoadJob(connection, id));
  job.state = storage::JobState::kFailed;
  job.message = std::string(cause.message());
  job.finish_time = NowMicros();
  return storage::SaveJob(connection, job);
}

void LogUnlessOk(const absl::Status& status, int64_t job) {
  if (status.ok() || absl::IsNotFound(status)) return;
  Log(LogLevel::kError, "recovery failed", {{"job", job}, {"cause", status}});
}

}  // namespace

absl::Status Recover(storage::Database& database, const std::vector<CrashLedger::Suspect>& suspects,
                     Scheduler& scheduler) {
  // A full disk or one damaged job must not keep the server from starting.
  for (const CrashLedger::Suspect& suspect : suspects) {
    LogUnlessOk(
        database.Write([&](storage::Connection& connection) { return Blame(connection, suspect); }),
        suspect.key.job);
  }
  WOLFF_ASSIGN_OR_RETURN(const std::vector<int64_t> ids,
                         database.Fetch([](storage::Connection& connection) {
                           return storage::JobsInState(connection, storage::JobState::kActive);
                         }));
  for (int64_t id : ids) {
    absl::Status status = database.Read([&](storage::Connection& connection) {
      WOLFF_ASSIGN_OR_RETURN(const StoredJob job, LoadStoredJob(connection, id));
      WOLFF_ASSIGN_OR_RETURN(const ActiveJob active, LoadActiveJob(connection, job));
      scheduler.Activate(active);
      return absl::OkStatus();
    });
    if (status.ok()) continue;
    if (!absl::IsDataLoss(status)) return status;
    LogUnlessOk(status, id);
    LogUnlessOk(database.Write([&](storage::Connection& connection) {
      return FailJob(connection, id, status);
    }),
                id);
  }
  return absl::OkStatus();
}

}  // namespace wolff::server
