#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <thread>

#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "server/execution/jobs/result_store.h"

namespace wolff::server {

// Work that nobody need wait for, on a thread of its own. Thread-safe.
class Janitor {
 public:
  // `on_room` is called whenever a user's stored bytes may have fallen.
  Janitor(storage::Database& database, ResultStore& results, std::function<void()> on_room);
  ~Janitor();

  // Has a finished run's result computed, so that the first query need not wait for it.
  void PrepareResult(std::shared_ptr<const v1::JobSpec> spec, storage::RunKey run);

  // Has deleted jobs, pruned series and unused tables removed, and their space given back, and
  // waits up to `patience` for that. It is also done at the start and every so often.
  void RequestSweep(absl::Duration patience);

 private:
  struct FinishedRun {
    std::shared_ptr<const v1::JobSpec> spec;
    storage::RunKey key;
  };

  void Work();
  void Sweep();

  storage::Database& database_;
  ResultStore& results_;
  const std::function<void()> on_room_;
  std::atomic<bool> stopping_ = false;
  absl::Mutex mutex_;
  std::deque<FinishedRun> finished_ ABSL_GUARDED_BY(mutex_);
  int64_t sweeps_requested_ ABSL_GUARDED_BY(mutex_) = 1;
  int64_t sweeps_served_ ABSL_GUARDED_BY(mutex_) = 0;
  std::thread thread_;
};

}  // namespace wolff::server
