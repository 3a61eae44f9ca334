#pragma once

#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/spec/job_tables.h"
#include "storage/database.h"

namespace wolff::server {

// NOT_FOUND if there is none.
absl::StatusOr<v1::Table> LoadStoredTable(storage::Connection& connection, const std::string& id);

// Reads uploaded tables. Everyone who uses a job's tables at one time shares one copy. Thread-safe.
class TableStore {
 public:
  explicit TableStore(storage::Database& database) : database_(database) {}

  // Fails as LoadJobTables does.
  absl::StatusOr<std::shared_ptr<const JobTables>> ForJob(const v1::JobSpec& spec);
  // NOT_FOUND if there is none.
  absl::StatusOr<v1::Table> Get(const std::string& id);

 private:
  storage::Database& database_;
  absl::Mutex mutex_;
  // By JobTablesKey.
  std::map<std::string, std::weak_ptr<const JobTables>> loaded_ ABSL_GUARDED_BY(mutex_);
  // Keeps them loaded from one run to the next.
  std::shared_ptr<const JobTables> latest_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace wolff::server
