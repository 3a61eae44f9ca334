#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string>

#include "absl/status/statusor.h"
#include "server/auth/caller.h"

namespace wolff::storage {
class Database;
}
namespace wolff::v1 {
class ListWorkersResponse;
}

namespace wolff::server {

class DiskGuard;
class Janitor;
class JobEvents;
class ResultStore;
class Scheduler;
class TableStore;
class UserDirectory;

struct UserLimits {
  int64_t queued_runs = 200'000;
  int64_t storage_bytes = std::numeric_limits<int64_t>::max();
};

// The parts of the server that the calls' handlers work with.
struct Backend {
  storage::Database& database;
  TableStore& tables;
  ResultStore& results;
  Scheduler& scheduler;
  DiskGuard& disk;
  Janitor& janitor;
  JobEvents& events;
  UserDirectory& users;

  UserLimits limits;
  // For large temporary files.
  std::string scratch_directory;

  // The most memory that a chain could ever be given. A job that needs more is refused.
  std::function<int64_t()> largest_chain_bytes;
  std::function<absl::StatusOr<std::string>(const Caller&)> create_web_link;
  std::function<void(v1::ListWorkersResponse&)> list_workers;
};

}  // namespace wolff::server
