#pragma once

#include <atomic>
#include <thread>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "server/scheduler/crash_ledger.h"
#include "server/scheduler/scheduler.h"

namespace wolff::server {

// The server's own threads.
class LocalPool {
 public:
  LocalPool(Scheduler& scheduler, Scheduler::WorkerId worker, int threads, CrashLedger& ledger);
  // Commits the running slices. One that is inside a huge cluster is abandoned after a short time.
  // Stop the scheduler first, which wakes the idle threads.
  ~LocalPool();

 private:
  void Work(int slot);
  void RunChain(int slot, Lease lease);

  Scheduler& scheduler_;
  const Scheduler::WorkerId worker_;
  CrashLedger& ledger_;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> abandoning_ = false;
  absl::Mutex mutex_;
  int working_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::thread> threads_;
};

}  // namespace wolff::server
