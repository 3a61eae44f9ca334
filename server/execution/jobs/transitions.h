#pragma once

// What users do to jobs, as changes to the database. Each that alters the job's work raises its
// epoch. The caller checks limits, saves `job.row`, and tells the scheduler.

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/execution/jobs/run_choices.h"
#include "server/execution/jobs/stored_job.h"
#include "server/spec/job_plan.h"
#include "storage/units.h"

namespace wolff::server {

// About what a run's row and result take.
inline constexpr int64_t kRunOverheadBytes = 2'000;

// Draws a seed if the plan has none. `units` are those of several chains, and need no job number.
absl::StatusOr<StoredJob> CreateJob(storage::Connection& connection, const std::string& owner,
                                    const JobPlan& plan, const JobChoices& choices,
                                    std::vector<storage::UnitRow> units);

// These three do nothing to a job that is already as asked, so that they can be retried.
absl::Status CancelJob(storage::JobRow& job);
absl::Status PauseJob(storage::JobRow& job);
absl::Status ResumeJob(storage::Connection& connection, StoredJob& job);

absl::Status ExtendJob(storage::Connection& connection, StoredJob& job, int64_t samples);

// These hide the job's series, or the whole job, and take that out of its owner's usage.
// storage::Purge does the rest.
absl::Status PruneJob(storage::Connection& connection, StoredJob& job);
absl::Status MarkJobDeleted(storage::Connection& connection, storage::JobRow& job);

}  // namespace wolff::server
