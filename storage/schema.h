#pragma once

#include <functional>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace wolff::storage {

class Connection;

// The database's format, or 0 if it is empty. FAILED_PRECONDITION if it is of a newer version, or
// is another program's. Writes nothing.
absl::StatusOr<int> CheckFormat(Connection& connection);

// Fills in what SQL alone cannot, once the tables have their present form.
using DataUpgrade = std::function<absl::Status(Connection&, int old_format)>;

// Brings an empty or older database to the present format, in one transaction. After an error,
// close the connection, which undoes it.
absl::Status Migrate(Connection& connection, const DataUpgrade& upgrade);

}  // namespace wolff::storage
