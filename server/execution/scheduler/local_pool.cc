#include "server/execution/scheduler/local_pool.h"

#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include "server/execution/slice/slice_runner.h"

namespace wolff::server {
namespace {

constexpr absl::Duration kStopGrace = absl::Seconds(2);
// How soon an idle thread notices that the disk has room again.
constexpr absl::Duration kIdlePoll = absl::Seconds(1);
// Calls and commits go ahead of computing when every core is busy.
constexpr int kComputeNiceness = 5;

}  // namespace

LocalPool::LocalPool(LeaseSource& source, int threads, CrashLedger* ledger)
    : source_(source), ledger_(ledger), idle_(threads), working_(threads) {
  for (int slot = 0; slot < threads; ++slot) threads_.emplace_back([this, slot] { Work(slot); });
}

LocalPool::~LocalPool() {
  stopping_ = true;
  {
    absl::MutexLock lock(&mutex_);
    const auto all_stopped = [this] { return working_ == 0; };
    mutex_.AwaitWithTimeout(absl::Condition(&all_stopped), kStopGrace);
  }
  abandoning_ = true;
  for (std::thread& thread : threads_) thread.join();
}

void LocalPool::Work(int slot) {
  pthread_setname_np(pthread_self(), "wolff-compute");
  // On Linux a priority belongs to the thread.
  setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + kComputeNiceness);
  while (!stopping_) {
    if (std::optional<Lease> lease = source_.Acquire(kIdlePoll)) {
      --idle_;
      RunUnit(slot, *std::move(lease));
      ++idle_;
    }
  }
  absl::MutexLock lock(&mutex_);
  --working_;
}

void LocalPool::RunUnit(int slot, Lease lease) {
  SliceRunner runner(&idle_);
  while (true) {
    if (ledger_) ledger_->Enter(slot, lease.task.key, /*first_slice=*/!lease.task.continues);
    const LeaseSignals& signals = *lease.signals;
    SliceResult result = runner.Run(std::move(lease.task),
                                    {.should_yield = [&] { return signals.yield || stopping_; },
                                     .should_abort = [&] { return signals.abort || abandoning_; }});
    auto next = source_.Commit(lease.id, std::move(result), /*renew=*/!stopping_);
    if (!next.ok() || !next->has_value()) break;
    lease = std::move(next->value());
  }
  if (ledger_) ledger_->Leave(slot);
}

}  // namespace wolff::server
