// What calls take of the server's own machine: memory, and turns on its threads.
#include <malloc.h>

#include <algorithm>

#include "absl/time/clock.h"
#include "server/execution/jobs/chain_records.h"
#include "server/execution/scheduler/scheduler.h"

namespace wolff::server {
namespace {

constexpr absl::Duration kMemoryPoll = absl::Milliseconds(100);
// An analysis that has waited so long for its client loses its turn.
constexpr absl::Duration kLongestStall = absl::Milliseconds(100);
// A `turn_end` that has passed.
constexpr int64_t kTurnIsOver = 1;

}  // namespace

std::shared_ptr<void> Scheduler::Lend(int64_t bytes) {
  local_->pool.used += bytes;
  lent_bytes_ += bytes;
  return {this, [this, bytes](void*) {
            // Else the arena of each thread that had a loan would keep its small blocks.
            if (bytes > kUsualUnitBytes / 2) malloc_trim(0);
            absl::MutexLock lock(&mutex_);
            local_->pool.used -= bytes;
            lent_bytes_ -= bytes;
            work_may_fit_.SignalAll();
          }};
}

std::shared_ptr<void> Scheduler::BorrowMemory(int64_t bytes, absl::FunctionRef<bool()> give_up) {
  // Dropping it takes the lock.
  std::shared_ptr<void> loan;
  for (;;) {
    {
      absl::MutexLock lock(&mutex_);
      const MemoryPool& pool = local_->pool;
      if (bytes > pool.total || stopped_) break;
      // While the loan overdraws the pool, no slice starts.
      if (loan == nullptr && lent_bytes_ + bytes <= pool.total) loan = Lend(bytes);
      if (loan != nullptr && pool.used <= pool.total) return loan;
      int64_t lacking = loan == nullptr ? 0 : pool.used - pool.total;
      for (auto& [id, lease] : leases_) {
        if (lease.worker != local_ || lacking <= 0) continue;
        lease.signals->yield = true;
        lacking -= lease.grant.pool_bytes;
      }
      work_may_fit_.WaitWithTimeout(&mutex_, kMemoryPoll);
    }
    if (give_up()) break;
  }
  return nullptr;
}

// The writer's thread makes one check at a time, and cannot wait.
std::shared_ptr<void> Scheduler::LendForErrorCheck(const SliceTask& task,
                                                   const SliceResult& result) {
  if (!task.spec->has_target_error() || task.chains.empty() || result.samples.empty() ||
      task.chains[0].first_sample + result.samples[0] != task.chains[0].goal) {
    return nullptr;
  }
  const SliceTask::Chain& chain = task.chains[0];
  absl::MutexLock lock(&mutex_);
  return Lend(ChainRecordsBytes(*task.spec, std::ssize(chain.resolved->columns), chain.goal));
}

int64_t Scheduler::local_memory_bytes() const {
  absl::MutexLock lock(&mutex_);
  return local_->pool.total;
}

bool Scheduler::OpenAnalysis(OpenedAnalysis& analysis) {
  absl::MutexLock lock(&mutex_);
  const auto others = std::ranges::count(analyses_, analysis.owner, &OpenedAnalysis::owner);
  if (others >= kMaxAnalysesPerUser) return false;
  if (others == 0) queue_.Arrive(analysis.owner);
  analyses_.push_back(&analysis);
  return true;
}

void Scheduler::CloseAnalysis(OpenedAnalysis& analysis) {
  absl::MutexLock lock(&mutex_);
  EndTurn(analysis);
  std::erase(analyses_, &analysis);
  if (analysis.waiting) work_may_fit_.SignalAll();
}

bool Scheduler::AwaitTurn(OpenedAnalysis& analysis, absl::Duration patience) {
  const absl::Time deadline = absl::Now() + patience;
  absl::MutexLock lock(&mutex_);
  EndTurn(analysis);
  EndStalledTurns();
  if (!std::exchange(analysis.waiting, true) && analysis.turn_seconds == 0) PreemptFor(analysis);
  while (!HasFreeThread(*local_) || NextAnalysis() != &analysis) {
    if (work_may_fit_.WaitWithDeadline(&mutex_, deadline)) return false;
  }
  analysis.waiting = false;
  analysis.turn_start = absl::Now();
  analysis.turn_end =
      absl::ToUnixMicros(analysis.turn_start + absl::Seconds(local_->options.slice_seconds));
  ++turns_;
  queue_.StartTurn(analysis.owner);
  // Another may be next, for another free thread.
  work_may_fit_.SignalAll();
  return true;
}

void Scheduler::ForEachAnalysis(absl::FunctionRef<void(const OpenedAnalysis&)> visit) const {
  absl::MutexLock lock(&mutex_);
  for (const OpenedAnalysis* analysis : analyses_) visit(*analysis);
}

bool Scheduler::HasFreeThread(const Worker& worker) const {
  if (&worker != local_.get()) return worker.leases < worker.options.threads;
  // A pure coordinator has one for its analyses.
  return worker.leases + turns_ < std::max(worker.options.threads, 1);
}

OpenedAnalysis* Scheduler::NextAnalysis() {
  const auto rank = [this](const OpenedAnalysis& analysis) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return std::pair(queue_.Standing(analysis.owner), analysis.turn_seconds);
  };
  OpenedAnalysis* best = nullptr;
  for (OpenedAnalysis* analysis : analyses_) {
    if (analysis->waiting && (best == nullptr || rank(*analysis) < rank(*best))) best = analysis;
  }
  if (best == nullptr || local_->options.threads == 0 || !MayGrant()) return best;
  // Someone is waiting for an analysis, so it goes ahead of its owner's jobs.
  const std::optional<std::string> rival = queue_.NextOwner(local_->pool);
  return rival && queue_.Standing(*rival) < queue_.Standing(best->owner) ? nullptr : best;
}

bool Scheduler::LeavesThreadToUnit(const Worker& worker) {
  if (&worker != local_.get() || analyses_.empty()) return true;
  EndStalledTurns();
  return HasFreeThread(worker) && NextAnalysis() == nullptr;
}

void Scheduler::EndTurn(OpenedAnalysis& analysis) {
  if (analysis.turn_end.exchange(0) == 0) return;
  const double seconds = std::max(absl::ToDoubleSeconds(absl::Now() - analysis.turn_start), 1e-9);
  analysis.turn_seconds += seconds;
  queue_.EndTurn(analysis.owner, seconds);
  --turns_;
  work_may_fit_.SignalAll();
}

void Scheduler::EndStalledTurns() {
  const int64_t long_ago = absl::ToUnixMicros(absl::Now() - kLongestStall);
  for (OpenedAnalysis* analysis : analyses_) {
    const int64_t since = analysis->blocked_since;
    if (since != 0 && since < long_ago) EndTurn(*analysis);
  }
}

// Cuts short the turn of one whose owner has more threads than `owner`. Returns whether it did.
bool Scheduler::PreemptAnalysis(const std::string& owner, bool own_too) {
  for (OpenedAnalysis* other : analyses_) {
    const bool yields = other->owner == owner
                            ? own_too
                            : queue_.Standing(other->owner).first > queue_.Standing(owner).first;
    if (!yields || other->turn_end <= kTurnIsOver) continue;
    other->turn_end = kTurnIsOver;
    return true;
  }
  return false;
}

void Scheduler::PreemptFor(const OpenedAnalysis& analysis) {
  if (HasFreeThread(*local_) || PreemptAnalysis(analysis.owner, /*own_too=*/true)) return;
  for (auto& [id, lease] : leases_) {
    const std::string& other = lease.grant.owner;
    const bool yields = other == analysis.owner ||
                        queue_.Standing(other).first > queue_.Standing(analysis.owner).first;
    if (lease.worker == local_ && yields && !lease.signals->yield.exchange(true)) return;
  }
}

}  // namespace wolff::server
