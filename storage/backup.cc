#include "storage/backup.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "absl/cleanup/cleanup.h"
#include "common/status_macros.h"
#include "storage/connection.h"
#include "storage/data_directory.h"
#include "storage/schema.h"

namespace wolff::storage {
namespace {

absl::StatusOr<int64_t> CopyInto(Connection& source, const std::string& destination) {
  if (access(destination.c_str(), F_OK) == 0) {
    return absl::AlreadyExistsError(destination + " exists already, and is never overwritten");
  }
  std::string partial = destination + ".partial-XXXXXX";
  const int file = mkstemp(partial.data());
  if (file < 0) return absl::ErrnoToStatus(errno, "cannot write " + destination);
  close(file);
  const absl::Cleanup remove_partial = [&] { unlink(partial.c_str()); };

  WOLFF_RETURN_IF_ERROR(source.Execute("VACUUM INTO ?", {partial}));
  // VACUUM INTO does not sync.
  WOLFF_RETURN_IF_ERROR(Sync(partial));
  struct stat info = {};
  if (stat(partial.c_str(), &info) != 0 || rename(partial.c_str(), destination.c_str()) != 0) {
    return absl::ErrnoToStatus(errno, "cannot write " + destination);
  }
  WOLFF_RETURN_IF_ERROR(Sync(std::filesystem::path(destination).parent_path()));
  return info.st_size;
}

absl::StatusOr<std::unique_ptr<Connection>> OpenChecked(const std::string& backup) {
  // A copy of a data directory may have commits in its log.
  const bool has_log = access((backup + "-wal").c_str(), F_OK) == 0;
  WOLFF_ASSIGN_OR_RETURN(auto source,
                         Connection::Open(backup, has_log ? Connection::Mode::kReadOnly
                                                          : Connection::Mode::kUntouched));
  WOLFF_ASSIGN_OR_RETURN(const int format, CheckFormat(*source));
  if (format == 0) return absl::FailedPreconditionError("the file is not a wolff database");
  std::string verdict;
  WOLFF_RETURN_IF_ERROR(
      source->Query("PRAGMA quick_check(1)", {}, [&](Row& row) { verdict = row.Bytes(); }));
  if (verdict != "ok") return absl::DataLossError("the backup is damaged: " + verdict);
  return source;
}

}  // namespace

absl::StatusOr<int64_t> Backup(const std::string& database, const std::string& destination) {
  WOLFF_ASSIGN_OR_RETURN(auto source, Connection::Open(database, Connection::Mode::kReadOnly));
  return CopyInto(*source, destination);
}

absl::Status Restore(const std::string& backup, const std::string& database) {
  // SQLite would replay a stray log into the restored file.
  for (const std::string& file : {database, database + "-wal"}) {
    if (access(file.c_str(), F_OK) != 0) continue;
    return absl::FailedPreconditionError(file + " exists already; restore into an empty directory");
  }
  absl::StatusOr<std::unique_ptr<Connection>> source = OpenChecked(backup);
  if (!source.ok()) {
    return {source.status().code(), backup + ": " + std::string(source.status().message())};
  }
  return CopyInto(**source, database).status();
}

}  // namespace wolff::storage
