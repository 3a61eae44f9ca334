#pragma once

// A run's automatic choices and column names are made once and stored, so that a later release may
// choose otherwise for new runs and still read and continue this one.

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "engine/run/plan.h"
#include "server/spec/job_tables.h"
#include "storage/runs.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

struct JobChoices {
  // Each distinct one once, for storage::InsertChoices.
  std::vector<std::string> texts;
  // For each run.
  std::vector<storage::ChoiceNumbers> runs;
};

// A run that the engine refuses gets no choices, and fails when it starts. A large job takes
// seconds, so `before_run` is called for each run, and its error ends the work.
absl::StatusOr<JobChoices> ResolveJob(const v1::JobSpec& spec, const JobTables& tables,
                                      absl::FunctionRef<absl::Status()> before_run);

// FAILED_PRECONDITION if the stored choices are damaged. For a run with none, the engine's refusal.
absl::StatusOr<ResolvedRun> LoadResolvedRun(storage::Connection& connection,
                                            const v1::JobSpec& spec, const JobTables& tables,
                                            const storage::RunRow& run);

absl::StatusOr<RunDescription> DescribeStoredRun(const v1::JobSpec& spec, const JobTables& tables,
                                                 int run, const ResolvedRun& resolved);

}  // namespace wolff::server
