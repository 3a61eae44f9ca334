#pragma once

// Requests that repeat earlier ones.

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "server/auth/caller.h"
#include "server/execution/jobs/stored_job.h"
#include "server/spec/job_plan.h"

namespace wolff::server {

// Makes a retry of a call harmless. A request with no id is always new.
class RequestId {
 public:
  // Equal ids in different scopes are different requests.
  static absl::StatusOr<RequestId> Make(const Caller& caller, const std::string& scope,
                                        const std::string& id);

  // The job of the earlier request, or 0 if this is the first.
  absl::StatusOr<int64_t> Find(storage::Connection& connection) const;
  absl::Status Remember(storage::Connection& connection, int64_t job) const;

 private:
  std::string user_;
  std::string key_;
};

// Below, a plan with no seed matches any seed, and one with no format any format.

// INVALID_ARGUMENT unless the plan can have made the job, which may since have been relabelled,
// extended or pruned. A request id that is used again by mistake must not return another job's
// numbers.
absl::Status CheckIsRetry(const JobPlan& plan, const StoredJob& job);

// The owner's newest job with exactly this spec that has not failed or been cancelled, if any.
absl::StatusOr<std::optional<StoredJob>> FindSameJob(storage::Connection& connection,
                                                     const std::string& owner, const JobPlan& plan);

}  // namespace wolff::server
