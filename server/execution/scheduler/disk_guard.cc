#include "server/execution/scheduler/disk_guard.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/byte_size.h"
#include "server/base/log.h"

namespace wolff::server {
namespace {

constexpr absl::Duration kSpaceCheckInterval = absl::Milliseconds(100);
constexpr absl::Duration kWriteRetryPause = absl::Seconds(1);

int64_t DefaultMinFreeBytes(const storage::DataDirectory& directory) {
  const storage::DiskSpace space = directory.Space().value_or(storage::DiskSpace());
  return std::min<int64_t>(256'000'000, space.total_bytes / 20);
}

// Logs a problem when it begins and when it ends.
void SetProblem(std::string now, std::string& problem) {
  if (problem.empty() && !now.empty()) Log(LogLevel::kError, "work paused", {{"cause", now}});
  if (!problem.empty() && now.empty()) Log(LogLevel::kInfo, "work resumed");
  problem = std::move(now);
}

}  // namespace

DiskGuard::DiskGuard(const storage::DataDirectory& directory, std::optional<int64_t> min_free_bytes)
    : directory_(directory),
      min_free_bytes_(min_free_bytes.value_or(DefaultMinFreeBytes(directory))) {}

bool DiskGuard::AllowsWork() {
  absl::MutexLock lock(&mutex_);
  CheckSpace();
  return shortage_.empty() && absl::Now() >= next_attempt_;
}

std::string DiskGuard::Problem() {
  absl::MutexLock lock(&mutex_);
  CheckSpace();
  return shortage_.empty() ? write_failure_ : shortage_;
}

void DiskGuard::NoteWrite(const absl::Status& status) {
  absl::MutexLock lock(&mutex_);
  if (status.ok()) return SetProblem("", write_failure_);
  next_attempt_ = absl::Now() + kWriteRetryPause;
  SetProblem(absl::StrCat(status.message(), absl::IsResourceExhausted(status)
                                                ? "; work resumes when there is room"
                                                : "; work resumes when writes succeed again"),
             write_failure_);
}

void DiskGuard::CheckSpace() {
  if (absl::Now() < next_check_) return;
  next_check_ = absl::Now() + kSpaceCheckInterval;
  const absl::StatusOr<storage::DiskSpace> space = directory_.Space();
  if (!space.ok() || space->free_bytes >= min_free_bytes_) return SetProblem("", shortage_);
  SetProblem(absl::StrCat("the server's disk is full: ", FormatBytes(space->free_bytes),
                          " is free, and min_free_disk is ", FormatBytes(min_free_bytes_),
                          "; work resumes when there is room, which deleting jobs makes"),
             shortage_);
}

}  // namespace wolff::server
