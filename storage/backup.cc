#include "storage/backup.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "storage/connection.h"
#include "storage/data_directory.h"
#include "storage/schema.h"

namespace wolff::storage {
namespace {

constexpr char kPartialMark[] = ".partial-";
// Starts the name of a link, in the data directory, to a copy that is being written.
constexpr char kUnfinishedLink[] = "unfinished-copy-";

void RemovePartialCopy(const std::string& partial, const std::string& link) {
  for (const std::string& file : {partial + "-journal", partial, link}) unlink(file.c_str());
}

absl::StatusOr<int64_t> CopyInto(Connection& source, const std::string& destination,
                                 const std::string& database) {
  if (access(destination.c_str(), F_OK) == 0) {
    return absl::AlreadyExistsError(destination + " exists already, and is never overwritten");
  }
  std::string partial = destination + kPartialMark + "XXXXXX";
  const int file = mkstemp(partial.data());
  if (file < 0 && errno == EROFS) {
    return absl::FailedPreconditionError(
        "cannot write " + destination +
        ": it is read-only to the server; the packaged service may write to /var/backups/wolff");
  }
  if (file < 0) return absl::ErrnoToStatus(errno, "cannot write " + destination);
  close(file);
  const std::string link = std::filesystem::path(database).replace_filename(
      kUnfinishedLink + partial.substr(destination.size() + std::strlen(kPartialMark)));
  // A full disk has no room for the link, and must not prevent a backup to another.
  std::error_code ignored;
  std::filesystem::create_symlink(partial, link, ignored);
  const absl::Cleanup remove_partial = [&] { RemovePartialCopy(partial, link); };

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
  const absl::Status lasts = CheckOutlastsService(std::filesystem::path(destination).parent_path());
  if (!lasts.ok())
    return absl::FailedPreconditionError(
        absl::StrCat("path: ", lasts.message(), "; use /var/backups/wolff"));
  WOLFF_ASSIGN_OR_RETURN(auto source, Connection::Open(database, Connection::Mode::kReadOnly));
  return CopyInto(*source, destination, database);
}

void RemoveUnfinishedCopies(const std::string& data_dir) {
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(data_dir, error)) {
    if (!entry.path().filename().string().starts_with(kUnfinishedLink)) continue;
    const std::filesystem::path partial = std::filesystem::read_symlink(entry.path(), error);
    if (partial.extension().string().starts_with(kPartialMark))
      RemovePartialCopy(partial, entry.path());
  }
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
  return CopyInto(**source, database, database).status();
}

}  // namespace wolff::storage
