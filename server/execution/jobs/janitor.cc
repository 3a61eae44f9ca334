#include "server/execution/jobs/janitor.h"

#include <pthread.h>

#include "absl/time/clock.h"
#include "server/base/log.h"
#include "server/execution/jobs/stored_job.h"
#include "storage/purge.h"
#include "storage/tables.h"

namespace wolff::server {
namespace {

constexpr absl::Duration kSweepInterval = absl::Minutes(10);
// Long enough for a job file that names a deleted job's table to be submitted again.
constexpr absl::Duration kUnusedTableLife = absl::Hours(24);
// Results that are not prepared are computed when they are first asked for.
constexpr size_t kMaxFinishedRuns = 100'000;

}  // namespace

Janitor::Janitor(storage::Database& database, ResultStore& results, std::function<void()> on_room)
    : database_(database),
      results_(results),
      on_room_(std::move(on_room)),
      thread_([this] { Work(); }) {}

Janitor::~Janitor() {
  {
    absl::MutexLock lock(&mutex_);
    stopping_ = true;
  }
  thread_.join();
}

void Janitor::PrepareResult(std::shared_ptr<const v1::JobSpec> spec, storage::RunKey run) {
  absl::MutexLock lock(&mutex_);
  if (finished_.size() < kMaxFinishedRuns) finished_.push_back({std::move(spec), run});
}

void Janitor::RequestSweep(absl::Duration patience) {
  absl::MutexLock lock(&mutex_);
  const auto served = [this, request = ++sweeps_requested_] { return sweeps_served_ >= request; };
  mutex_.AwaitWithTimeout(absl::Condition(&served), patience);
}

void Janitor::Sweep() {
  on_room_();
  absl::Status status = storage::Purge(database_, stopping_);
  // Its pages are soon used again, or else given back by the next sweep.
  status.Update(database_.Write([](storage::Connection& connection) {
    return storage::DeleteUnusedTables(connection,
                                       NowMicros() - absl::ToInt64Microseconds(kUnusedTableLife));
  }));
  on_room_();
  if (!status.ok()) Log(LogLevel::kWarning, "sweep failed", {{"cause", status}});
}

void Janitor::Work() {
  pthread_setname_np(pthread_self(), "wolff-janitor");
  const auto has_news = [this] {
    return stopping_ || sweeps_requested_ > sweeps_served_ || !finished_.empty();
  };
  absl::Time next_sweep = absl::InfiniteFuture();
  while (!stopping_) {
    absl::ReleasableMutexLock lock(&mutex_);
    mutex_.AwaitWithDeadline(absl::Condition(&has_news), next_sweep);
    if (const int64_t request = sweeps_requested_;
        request > sweeps_served_ || absl::Now() >= next_sweep) {
      lock.Release();
      Sweep();
      next_sweep = absl::Now() + kSweepInterval;
      absl::MutexLock later_lock(&mutex_);
      sweeps_served_ = request;
    } else if (!finished_.empty()) {
      const FinishedRun run = std::move(finished_.front());
      finished_.pop_front();
      lock.Release();
      results_.Get(*run.spec, run.key, v1::QUEUED).IgnoreError();
    }
  }
}

}  // namespace wolff::server
