#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <memory>
#include <thread>

#include "absl/status/status.h"
#include "absl/synchronization/mutex.h"
#include "server/jobs/result_store.h"

namespace wolff::server {

// Work that nobody need wait for, on a thread of its own. Thread-safe.
class Janitor {
 public:
  // `on_room` is called whenever a user's stored bytes may have fallen.
  Janitor(storage::Database& database, ResultStore& results, std::function<void()> on_room);
  ~Janitor();

  // Has a finished run's result computed, so that the first query need not wait for it.
  void PrepareResult(std::shared_ptr<const v1::JobSpec> spec, storage::RunKey run);

  // Removes the data of deleted jobs and unused tables, and gives their space back. It is also
  // done at the start and every so often, in case a call of it was cut short.
  void Sweep();

 private:
  struct FinishedRun {
    std::shared_ptr<const v1::JobSpec> spec;
    storage::RunKey key;
  };

  void Work();
  absl::Status Purge(int64_t job);

  storage::Database& database_;
  ResultStore& results_;
  const std::function<void()> on_room_;
  std::atomic<bool> stopping_ = false;
  absl::Mutex mutex_;
  std::deque<FinishedRun> finished_ ABSL_GUARDED_BY(mutex_);
  std::thread thread_;
};

}  // namespace wolff::server
