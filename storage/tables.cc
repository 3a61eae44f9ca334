#include "storage/tables.h"

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "storage/connection.h"
#include "storage/users.h"

namespace wolff::storage {
namespace {

absl::Status NoSuchTable(std::string_view id) {
  return absl::NotFoundError(absl::StrCat("there is no table ", std::string(id)));
}

// Returns whether there is such a table.
absl::StatusOr<int64_t> TouchTable(Connection& connection, std::string_view id, int64_t now) {
  return connection.QueryInt("UPDATE uploads SET use_time = ? WHERE id = ? RETURNING 1", {now, id});
}

}  // namespace

absl::Status SaveTable(Connection& connection, std::string_view id, std::string_view owner,
                       const Parts& parts, int64_t now) {
  WOLFF_ASSIGN_OR_RETURN(const bool known, TouchTable(connection, id, now));
  if (known) {
    WOLFF_RETURN_IF_ERROR(connection.Execute("DELETE FROM upload_parts WHERE upload = ?", {id}));
  } else {
    WOLFF_RETURN_IF_ERROR(connection.Execute("INSERT INTO uploads VALUES (?, ?, ?, ?)",
                                             {id, owner, TotalBytes(parts), now}));
    WOLFF_RETURN_IF_ERROR(AddUsage(connection, owner, {.stored_bytes = TotalBytes(parts)}));
  }
  for (int64_t i = 0; i < std::ssize(parts); ++i) {
    WOLFF_RETURN_IF_ERROR(
        connection.Execute("INSERT INTO upload_parts VALUES (?, ?, ?)", {id, i, Blob{parts[i]}}));
  }
  return absl::OkStatus();
}

absl::StatusOr<Parts> LoadTable(Connection& connection, std::string_view id) {
  WOLFF_ASSIGN_OR_RETURN(
      Parts parts, connection.QueryAll<std::string>(
                       "SELECT data FROM upload_parts WHERE upload = ? ORDER BY position", {id},
                       [](Row& row) { return row.Bytes(); }));
  if (parts.empty()) return NoSuchTable(id);
  return parts;
}

absl::StatusOr<int64_t> TableBytes(Connection& connection, std::string_view id) {
  return connection.QueryInt("SELECT count(*) * ? FROM upload_parts WHERE upload = ?",
                             {static_cast<int64_t>(kPartBytes), id});
}

absl::Status UseTable(Connection& connection, std::string_view id, int64_t job, int64_t now) {
  WOLFF_ASSIGN_OR_RETURN(const bool known, TouchTable(connection, id, now));
  if (!known) return NoSuchTable(id);
  return connection.Execute("INSERT OR IGNORE INTO upload_uses VALUES (?, ?)", {job, id});
}

absl::Status DeleteUnusedTables(Connection& connection, int64_t cutoff) {
  std::vector<std::pair<std::string, int64_t>> freed;
  WOLFF_RETURN_IF_ERROR(connection.Query(
      "DELETE FROM uploads WHERE use_time < ?"
      " AND NOT EXISTS (SELECT 1 FROM upload_uses WHERE upload = id) RETURNING owner, bytes",
      {cutoff}, [&](Row& row) {
        freed.push_back({row.Bytes(), row.Int()});
      }));
  for (const auto& [owner, bytes] : freed) {
    WOLFF_RETURN_IF_ERROR(AddUsage(connection, owner, {.stored_bytes = -bytes}));
  }
  return absl::OkStatus();
}

}  // namespace wolff::storage
