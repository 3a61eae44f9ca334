#include "storage/data_directory.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "common/status_macros.h"

namespace wolff::storage {
namespace {

// SQLite's write-ahead log needs shared memory and locks, which these do not reliably give.
constexpr struct {
  uint32_t magic;
  const char* name;
} kNetworkFileSystems[] = {
    {0x6969, "NFS"},        {0x517b, "SMB"},      {0xfe534d42, "SMB"},   {0xff534d42, "SMB"},
    {0x0bd00bd0, "Lustre"}, {0x47504653, "GPFS"}, {0x00c36400, "Ceph"},  {0x19830326, "BeeGFS"},
    {0x5346414f, "AFS"},    {0x6b414653, "AFS"},  {0xaad7aaea, "PanFS"},
};

absl::Status CheckIsLocal(int directory, const std::string& path) {
  struct statfs info = {};
  if (fstatfs(directory, &info) != 0) return absl::ErrnoToStatus(errno, path);
  for (const auto& [magic, name] : kNetworkFileSystems) {
    if (static_cast<uint32_t>(info.f_type) != magic) continue;
    return absl::FailedPreconditionError(absl::StrCat(
        "data_dir: ", path, " is on ", name, ", a network file system, where the database is not",
        " safe. Choose a directory on a local disk, with --data-dir or WOLFF_DATA_DIR. Avoid",
        " temporary folders, which are cleaned out"));
  }
  return absl::OkStatus();
}

absl::Status MakeDirectory(const std::filesystem::path& path) {
  if (access(path.c_str(), F_OK) == 0) return absl::OkStatus();
  WOLFF_RETURN_IF_ERROR(MakeDirectory(path.parent_path()));
  if (mkdir(path.c_str(), 0700) != 0 && errno != EEXIST) {
    return absl::ErrnoToStatus(errno, "data_dir: cannot make " + path.string());
  }
  // A parent that may not be read cannot be synced, and is no reason to refuse.
  Sync(path.parent_path()).IgnoreError();
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<DataDirectory>> DataDirectory::Acquire(const std::string& path) {
  std::error_code error;
  const std::filesystem::path absolute = std::filesystem::absolute(path, error);
  if (error) return absl::ErrnoToStatus(error.value(), "data_dir: '" + path + "'");
  if (const absl::Status lasts = CheckOutlastsService(absolute); !lasts.ok()) {
    return absl::FailedPreconditionError(
        absl::StrCat("data_dir: ", lasts.message(), "; use /var/lib/wolff"));
  }
  WOLFF_RETURN_IF_ERROR(MakeDirectory(absolute));
  std::unique_ptr<DataDirectory> directory(new DataDirectory(absolute));
  WOLFF_RETURN_IF_ERROR(directory->Lock());
  return directory;
}

DataDirectory::~DataDirectory() {
  if (lock_ >= 0) close(lock_);
  if (directory_ >= 0) close(directory_);
}

std::string DataDirectory::ShortPath(std::string_view name) const {
  const std::string by_descriptor = absl::StrCat("/proc/self/fd/", directory_, "/");
  return access(by_descriptor.c_str(), F_OK) == 0 ? by_descriptor + std::string(name) : File(name);
}

absl::StatusOr<DiskSpace> DataDirectory::Space() const {
  struct statfs info = {};
  if (fstatfs(directory_, &info) != 0) return absl::ErrnoToStatus(errno, path_);
  return DiskSpace{.total_bytes = static_cast<int64_t>(info.f_blocks * info.f_bsize),
                   .free_bytes = static_cast<int64_t>(info.f_bavail * info.f_bsize)};
}

bool DataDirectory::IsGone() const {
  struct stat info = {};
  return fstat(lock_, &info) == 0 && info.st_nlink == 0;
}

absl::Status DataDirectory::Lock() {
  directory_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (directory_ < 0) return absl::ErrnoToStatus(errno, "data_dir: cannot open " + path_);
  WOLFF_RETURN_IF_ERROR(CheckIsLocal(directory_, path_));
  // Not the database itself: closing any descriptor of that would drop SQLite's locks.
  lock_ = openat(directory_, "wolffd.lock", O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (lock_ < 0) return absl::ErrnoToStatus(errno, "data_dir: cannot write in " + path_);
  if (flock(lock_, LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
  if (errno != EWOULDBLOCK) return absl::ErrnoToStatus(errno, "data_dir: cannot lock " + path_);
  return absl::AlreadyExistsError(absl::StrCat("data_dir: another wolffd is already using ", path_,
                                               "; stop it, or choose another directory"));
}

absl::Status CheckOutlastsService(const std::string& folder, const std::string& mounts) {
  std::error_code error;
  const std::string place = std::filesystem::weakly_canonical(folder, error).string() + "/";
  std::ifstream table(mounts);
  size_t longest = 0;
  bool is_private = false;
  for (std::string line; std::getline(table, line);) {
    // The fourth and fifth are the folder that is mounted, and where.
    const std::vector<std::string> fields = absl::StrSplit(line, ' ');
    if (fields.size() < 5 || fields[4].size() < longest || !place.starts_with(fields[4] + "/"))
      continue;
    longest = fields[4].size();
    is_private = absl::StrContains(fields[3], "/systemd-private-");
  }
  if (!is_private) return absl::OkStatus();
  return absl::FailedPreconditionError(
      folder +
      " is in the service's private temporary folder, which systemd removes when it stops");
}

absl::Status Sync(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool synced = file >= 0 && fsync(file) == 0;
  absl::Status status = synced ? absl::OkStatus() : absl::ErrnoToStatus(errno, path);
  if (file >= 0) close(file);
  return status;
}

}  // namespace wolff::storage
