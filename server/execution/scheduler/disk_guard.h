#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "storage/data_directory.h"

namespace wolff::server {

// Stops work while the disk has too little room, or refuses writes. Thread-safe.
class DiskGuard {
 public:
  // The room left lets users still cancel and delete jobs. By default it is 256 MB, or a twentieth
  // of a small disk.
  DiskGuard(const storage::DataDirectory& directory, std::optional<int64_t> min_free_bytes);

  // Whether a slice may start. After a failed write, it is true again after a pause, to try anew.
  bool AllowsWork();
  // Why work is held up, until a write succeeds; empty if all is well.
  std::string Problem();
  void NoteWrite(const absl::Status& status);

 private:
  void CheckSpace() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const storage::DataDirectory& directory_;
  const int64_t min_free_bytes_;
  absl::Mutex mutex_;
  absl::Time next_check_ ABSL_GUARDED_BY(mutex_) = absl::InfinitePast();
  std::string shortage_ ABSL_GUARDED_BY(mutex_);
  absl::Time next_attempt_ ABSL_GUARDED_BY(mutex_) = absl::InfinitePast();
  std::string write_failure_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace wolff::server
