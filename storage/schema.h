#pragma once

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace wolff::storage {

class Connection;

// The database's format, or 0 if it is empty. FAILED_PRECONDITION if it is of a newer version, or
// is another program's. Writes nothing.
absl::StatusOr<int> CheckFormat(Connection& connection);

// Brings an empty or older database to the present format, in one transaction.
absl::Status Migrate(Connection& connection);

}  // namespace wolff::storage
