#pragma once

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace wolff::storage {

// Copies a snapshot of a database, which may be in use, to a new file that only its owner reads.
// The file appears whole and on disk, or not at all. Returns its size.
absl::StatusOr<int64_t> Backup(const std::string& database, const std::string& destination);

// Checks a backup, and copies it to `database`, which must not exist.
absl::Status Restore(const std::string& backup, const std::string& database);

// Removes what a process that was killed had written of a backup or a restored database. The caller
// holds the data directory.
void RemoveUnfinishedCopies(const std::string& data_dir);

}  // namespace wolff::storage
