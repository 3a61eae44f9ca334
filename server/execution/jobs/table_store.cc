#include "server/execution/jobs/table_store.h"

#include "common/status_macros.h"
#include "storage/tables.h"

namespace wolff::server {

absl::StatusOr<std::shared_ptr<const JobTables>> TableStore::ForJob(const v1::JobSpec& spec) {
  const std::string key = JobTablesKey(spec);
  if (key.empty()) return std::make_shared<JobTables>();
  // Held while loading, so that threads which start a job together do not each load it.
  absl::MutexLock lock(&mutex_);
  std::shared_ptr<const JobTables> tables = loaded_[key].lock();
  if (tables == nullptr) {
    std::erase_if(loaded_, [](const auto& entry) { return entry.second.expired(); });
    WOLFF_ASSIGN_OR_RETURN(JobTables fresh,
                           LoadJobTables(spec, [this](const std::string& id) { return Get(id); }));
    loaded_[key] = tables = std::make_shared<JobTables>(std::move(fresh));
  }
  return latest_ = tables;
}

absl::StatusOr<v1::Table> TableStore::Get(const std::string& id) {
  return database_.Fetch(
      [&](storage::Connection& connection) { return LoadStoredTable(connection, id); });
}

absl::StatusOr<v1::Table> LoadStoredTable(storage::Connection& connection, const std::string& id) {
  WOLFF_ASSIGN_OR_RETURN(const storage::Parts parts, storage::LoadTable(connection, id));
  const absl::StatusOr<std::string> bytes = storage::Unpack(parts);
  v1::Table table;
  if (bytes.ok() && table.ParseFromString(*bytes)) return table;
  return absl::DataLossError("the stored table " + id + " is damaged; upload its file again");
}

}  // namespace wolff::server
