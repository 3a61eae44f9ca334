#include "storage/users.h"

#include "common/status_macros.h"
#include "storage/connection.h"

namespace wolff::storage {

absl::Status SaveUser(Connection& connection, const UserRow& user) {
  return connection.Execute(
      "INSERT OR REPLACE INTO users VALUES (?, ?, ?, ?, ?)",
      {user.name, user.role, Blob{user.token_hash}, int64_t{user.revoked}, user.create_time});
}

absl::StatusOr<std::vector<UserRow>> LoadUsers(Connection& connection) {
  return connection.QueryAll<UserRow>("SELECT * FROM users ORDER BY name", {}, [](Row& row) {
    return UserRow{.name = row.Bytes(),
                   .role = static_cast<int>(row.Int()),
                   .token_hash = row.Bytes(),
                   .revoked = row.Int() != 0,
                   .create_time = row.Int()};
  });
}

absl::Status AddUsage(Connection& connection, std::string_view owner, Usage change) {
  return connection.Execute(
      "INSERT INTO usage VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE"
      " SET cpu_seconds = cpu_seconds + ?2, stored_bytes = stored_bytes + ?3",
      {owner, change.cpu_seconds, change.stored_bytes});
}

absl::StatusOr<Usage> LoadUsage(Connection& connection, std::string_view owner) {
  Usage usage;
  WOLFF_RETURN_IF_ERROR(connection.Query(
      "SELECT cpu_seconds, stored_bytes FROM usage WHERE owner = ?", {owner}, [&](Row& row) {
        usage = {row.Real(), row.Int()};
      }));
  return usage;
}

}  // namespace wolff::storage
