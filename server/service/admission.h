#pragma once

// The checks that new work must pass.

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "server/service/backend.h"
#include "storage/jobs.h"

namespace wolff::server {

// RESOURCE_EXHAUSTED if the user is at the limit.
absl::Status CheckStorageLimit(const Backend& backend, storage::Connection& connection,
                               const std::string& owner);
// RESOURCE_EXHAUSTED if the user, with `more` runs, would be over the limit.
absl::Status CheckQueueLimit(const Backend& backend, storage::Connection& connection,
                             const std::string& owner, int64_t more);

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

}  // namespace wolff::server
