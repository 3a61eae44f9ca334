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

}  // namespace wolff::server
