#pragma once

// Uploaded edge lists and site fields, which are opaque here. Times are microseconds since 1970.

#include <cstdint>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "storage/codec.h"

namespace wolff::storage {

class Connection;

// Stores a table, and counts it in the usage of its first uploader. Uploading it again mends it.
absl::Status SaveTable(Connection& connection, std::string_view id, std::string_view owner,
                       const Parts& parts, int64_t now);
// NOT_FOUND if there is none.
absl::StatusOr<Parts> LoadTable(Connection& connection, std::string_view id);
// Before compression, rounded up to whole parts; 0 if there is no such table.
absl::StatusOr<int64_t> TableBytes(Connection& connection, std::string_view id);
// Keeps the table for as long as the job. NOT_FOUND if there is none.
absl::Status UseTable(Connection& connection, std::string_view id, int64_t job, int64_t now);
// Removes the tables that no job names, and that were last uploaded or named before `cutoff`.
absl::Status DeleteUnusedTables(Connection& connection, int64_t cutoff);

}  // namespace wolff::storage
