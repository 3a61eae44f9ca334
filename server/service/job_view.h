#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "server/service/backend.h"
#include "storage/jobs.h"
#include "storage/runs.h"
#include "wolff/v1/results.pb.h"

namespace wolff::server {

// A job as clients see it: its stored row, and what the scheduler is doing with it.
v1::Job DescribeJob(const Backend& backend, const storage::JobRow& row, v1::JobSpec spec);
// The same, with its spec read. A job whose spec is damaged is still described, without it.
absl::StatusOr<v1::Job> DescribeStoredJob(const Backend& backend, storage::Connection& connection,
                                          const storage::JobRow& row);

// One of that job's runs, as clients see it.
absl::StatusOr<v1::RunResult> ReadRunResult(const Backend& backend, const v1::Job& job,
                                            storage::RunKey run);

// Unlike DescribeStoredJob, fails if the spec is damaged.
absl::StatusOr<v1::Job> ReadWholeJob(const Backend& backend, const std::string& job_id);

}  // namespace wolff::server
