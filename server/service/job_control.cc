#include <optional>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/execution/jobs/active_job.h"
#include "server/execution/jobs/janitor.h"
#include "server/execution/jobs/job_events.h"
#include "server/execution/jobs/transitions.h"
#include "server/execution/scheduler/scheduler.h"
#include "server/service/admission.h"
#include "server/service/handlers.h"
#include "server/service/job_view.h"
#include "server/service/repeats.h"
#include "server/spec/spec_check.h"

namespace wolff::server::handlers {
namespace {

// A larger job's space comes back after the call has returned.
constexpr absl::Duration kSweepPatience = absl::Seconds(2);

using Change = absl::FunctionRef<absl::Status(storage::Connection&, StoredJob&)>;

// Changes a job in the database, and then brings the scheduler into line.
absl::StatusOr<v1::Job> ChangeJob(const Backend& backend, const std::string& job_id,
                                  Change change) {
  WOLFF_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(job_id));
  StoredJob job;
  bool new_epoch = false;
  std::optional<ActiveJob> active;
  const auto write = [&](storage::Connection& connection) {
    WOLFF_ASSIGN_OR_RETURN(job, LoadStoredJob(connection, id));
    const int64_t epoch = job.row.epoch;
    WOLFF_RETURN_IF_ERROR(change(connection, job));
    WOLFF_RETURN_IF_ERROR(storage::SaveJob(connection, job.row));
    new_epoch = job.row.epoch != epoch;
    if (new_epoch && job.row.state == storage::JobState::kActive) {
      WOLFF_RETURN_IF_ERROR(CheckQueueLimit(backend, connection, job.row.owner, 0));
      WOLFF_ASSIGN_OR_RETURN(active, LoadActiveJob(connection, job));
    }
    return absl::OkStatus();
  };
  const auto mirror = [&] {
    if (active) {
      backend.scheduler.Activate(*active);
    } else if (new_epoch) {
      backend.scheduler.Deactivate(id);
    } else {
      backend.scheduler.SetPriority(id, job.spec.priority());
    }
  };
  WOLFF_RETURN_IF_ERROR(backend.database.Write(write, mirror));
  backend.events.Notify(id);
  return DescribeJob(backend, job.row, std::move(job.spec));
}

}  // namespace

absl::StatusOr<v1::Job> UpdateJob(Call call, const v1::UpdateJobRequest& request) {
  return ChangeJob(call.backend, request.job_id(),
                   [&](storage::Connection& connection, StoredJob& job) {
                     if (request.has_name()) job.spec.set_name(request.name());
                     if (request.has_tags()) *job.spec.mutable_tags() = request.tags().values();
                     if (request.has_notes()) job.spec.set_notes(request.notes());
                     if (request.has_priority()) job.spec.set_priority(request.priority());
                     WOLFF_RETURN_IF_ERROR(CheckLabels(job.spec));
                     return SaveJobSpec(connection, job.row.id, job.spec);
                   });
}

absl::StatusOr<v1::Job> CancelJob(Call call, const v1::JobRequest& request) {
  return ChangeJob(call.backend, request.job_id(),
                   [](storage::Connection&, StoredJob& job) { return server::CancelJob(job.row); });
}

absl::StatusOr<v1::Job> PauseJob(Call call, const v1::JobRequest& request) {
  return ChangeJob(call.backend, request.job_id(),
                   [](storage::Connection&, StoredJob& job) { return server::PauseJob(job.row); });
}

absl::StatusOr<v1::Job> ResumeJob(Call call, const v1::JobRequest& request) {
  return ChangeJob(call.backend, request.job_id(), server::ResumeJob);
}

absl::StatusOr<v1::Job> ExtendJob(Call call, const v1::ExtendJobRequest& request) {
  return ChangeJob(
      call.backend, request.job_id(), [&](storage::Connection& connection, StoredJob& job) {
        WOLFF_ASSIGN_OR_RETURN(const RequestId request_id,
                               RequestId::Make(call.caller(), absl::StrCat("extend ", job.row.id),
                                               request.request_id()));
        WOLFF_ASSIGN_OR_RETURN(const int64_t earlier, request_id.Find(connection));
        if (earlier != 0) return absl::OkStatus();
        WOLFF_RETURN_IF_ERROR(CheckStorageLimit(call.backend, connection, job.row.owner));
        WOLFF_RETURN_IF_ERROR(server::ExtendJob(connection, job, request.samples()));
        return request_id.Remember(connection, job.row.id);
      });
}

absl::StatusOr<v1::Job> PruneJob(Call call, const v1::JobRequest& request) {
  WOLFF_ASSIGN_OR_RETURN(v1::Job job, ChangeJob(call.backend, request.job_id(), server::PruneJob));
  call.backend.janitor.RequestSweep(kSweepPatience);
  return job;
}

absl::StatusOr<Empty> DeleteJob(Call call, const v1::JobRequest& request) {
  const Backend& backend = call.backend;
  WOLFF_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(request.job_id()));
  // It reads no spec, so that a damaged job can be deleted too.
  const auto hide = [&](storage::Connection& connection) {
    WOLFF_ASSIGN_OR_RETURN(storage::JobRow job, storage::LoadJob(connection, id));
    WOLFF_RETURN_IF_ERROR(MarkJobDeleted(connection, job));
    return storage::SaveJob(connection, job);
  };
  WOLFF_RETURN_IF_ERROR(backend.database.Write(hide, [&] { backend.scheduler.Deactivate(id); }));
  backend.events.Notify(id);
  backend.janitor.RequestSweep(kSweepPatience);
  return Empty();
}

}  // namespace wolff::server::handlers
