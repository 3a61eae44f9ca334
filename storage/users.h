#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace wolff::storage {

class Connection;

struct UserRow {
  std::string name;
  // Opaque here.
  int role = 0;
  std::string token_hash;
  bool revoked = false;
  // Microseconds since 1970.
  int64_t create_time = 0;
};

// Inserts or replaces.
absl::Status SaveUser(Connection& connection, const UserRow& user);
// By name.
absl::StatusOr<std::vector<UserRow>> LoadUsers(Connection& connection);

// Kept for every owner of a job or a table, with or without a token.
struct Usage {
  double cpu_seconds = 0;
  int64_t stored_bytes = 0;
};

absl::Status AddUsage(Connection& connection, std::string_view owner, Usage change);
absl::StatusOr<Usage> LoadUsage(Connection& connection, std::string_view owner);

}  // namespace wolff::storage
