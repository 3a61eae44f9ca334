#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/execution/jobs/active_job.h"
#include "server/execution/jobs/stored_unit.h"
#include "server/execution/slice/slice.h"

namespace wolff::server {

// Checks each of the unit's runs whose chains have all come to a check of the target error. If one
// falls short, raises its goal and opens its chains again. Returns the other units that had stopped
// and now go on. The unit's chains are already saved; the caller saves its runs.
absl::StatusOr<std::vector<ActiveJob::Unit>> CheckTargetErrors(storage::Connection& connection,
                                                               const SliceTask& task,
                                                               StoredUnit& unit);

}  // namespace wolff::server
