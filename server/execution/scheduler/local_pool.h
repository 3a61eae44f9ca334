#pragma once

#include <atomic>
#include <thread>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "server/execution/scheduler/crash_ledger.h"
#include "server/execution/scheduler/scheduler.h"

namespace wolff::server {

// For the server's own threads.
class LocalLeases final : public LeaseSource {
 public:
  LocalLeases(Scheduler& scheduler, Scheduler::WorkerId worker)
      : scheduler_(scheduler), worker_(worker) {}

  std::optional<Lease> Acquire(absl::Duration patience) override {
    return scheduler_.Acquire(worker_, patience);
  }
  absl::StatusOr<std::optional<Lease>> Commit(uint64_t lease, SliceResult result,
                                              bool renew) override {
    return scheduler_.Commit(lease, std::move(result), renew);
  }

 private:
  Scheduler& scheduler_;
  const Scheduler::WorkerId worker_;
};

// The threads that compute, in the server and in a worker alike.
class LocalPool {
 public:
  // A worker has no ledger.
  LocalPool(LeaseSource& source, int threads, CrashLedger* ledger);
  // Commits the running slices. One that is inside a huge cluster is abandoned after a short time.
  // Stop the source first, which wakes the idle threads.
  ~LocalPool();

 private:
  void Work(int slot);
  void RunUnit(int slot, Lease lease);

  LeaseSource& source_;
  CrashLedger* const ledger_;
  std::atomic<bool> stopping_ = false;
  std::atomic<bool> abandoning_ = false;
  // As a Crew takes it.
  std::atomic<int> idle_;
  absl::Mutex mutex_;
  int working_ ABSL_GUARDED_BY(mutex_);
  std::vector<std::thread> threads_;
};

}  // namespace wolff::server
