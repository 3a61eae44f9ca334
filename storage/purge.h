#pragma once

#include <atomic>

#include "absl/status/status.h"
#include "storage/database.h"

namespace wolff::storage {

// Removes the data of deleted jobs and the series of pruned ones, and gives all free pages back to
// the file system. It works in short writes with pauses between, so that others hardly wait. What
// `stop` leaves undone, the next call finishes.
absl::Status Purge(Database& database, const std::atomic<bool>& stop);

}  // namespace wolff::storage
