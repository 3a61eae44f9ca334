#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace wolff::storage {

struct DiskSpace {
  int64_t total_bytes = 0;
  int64_t free_bytes = 0;
};

// A server's directory, which no other server can have while this object lives. Thread-safe.
class DataDirectory {
 public:
  // Makes it if need be, for its owner alone. ALREADY_EXISTS if another server has it, and
  // FAILED_PRECONDITION if it is on a network file system, or would not last.
  static absl::StatusOr<std::unique_ptr<DataDirectory>> Acquire(const std::string& path);
  ~DataDirectory();
  DataDirectory(const DataDirectory&) = delete;
  DataDirectory& operator=(const DataDirectory&) = delete;

  // Absolute.
  const std::string& path() const { return path_; }
  std::string File(std::string_view name) const { return path_ + "/" + std::string(name); }
  // The same file by way of /proc, if that is mounted: a path that is short enough for a socket,
  // has no odd characters, and never leads into another directory of the same name.
  std::string ShortPath(std::string_view name) const;
  std::string database_path() const { return File("wolff.db"); }

  absl::StatusOr<DiskSpace> Space() const;
  // Whether someone has removed the directory or its lock file, so that the lock guards nothing.
  bool IsGone() const;

 private:
  explicit DataDirectory(std::string path) : path_(std::move(path)) {}

  absl::Status Lock();

  const std::string path_;
  int directory_ = -1;
  int lock_ = -1;
};

// FAILED_PRECONDITION if the folder is in a systemd service's private /tmp or /var/tmp, which goes
// when the service stops. `mounts` is in the form of /proc/self/mountinfo.
absl::Status CheckOutlastsService(const std::string& folder,
                                  const std::string& mounts = "/proc/self/mountinfo");

// Puts a file, or a directory's list of files, on disk.
absl::Status Sync(const std::string& path);

}  // namespace wolff::storage
