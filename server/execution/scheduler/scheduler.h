#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/execution/scheduler/fair_queue.h"
#include "server/execution/scheduler/lease.h"
#include "server/execution/scheduler/opened_analysis.h"

namespace wolff::storage {
class Database;
}

namespace wolff::server {

class DiskGuard;
class TableStore;
struct ActiveJob;
struct SliceOutcome;

// Hands out slices to workers, local or remote, and commits each exactly once. It mirrors the
// database's active jobs; a slice that is not committed is simply computed again. Thread-safe.
//
// A worker's thread loops: Acquire a lease, run it with a SliceRunner, Commit it, and go on with
// the lease that Commit returns, if any.
class Scheduler {
 public:
  struct Options {
    // For each user.
    int64_t max_storage_bytes = std::numeric_limits<int64_t>::max();
    // Told of each committed slice, from any thread. It must not block.
    std::function<void(const SliceTask&, const SliceOutcome&)> on_commit;
  };

  // A machine.
  using WorkerId = int64_t;
  struct WorkerOptions {
    int threads = 0;
    int64_t memory_bytes = 0;
    // A large lattice gets longer slices, since its checkpoints cost more.
    double slice_seconds = 1;
    // The server's own machine, whose threads and memory also serve its calls.
    bool local = false;
  };

  struct Load {
    int threads = 0;
    int running_units = 0;
    int64_t active_jobs = 0;
    int64_t queued_units = 0;
    int64_t memory_bytes = 0;
    int64_t used_memory_bytes = 0;
    // Of one worker that has threads.
    int64_t largest_memory_bytes = 0;
    // Since the server started.
    int64_t committed_slices = 0;
    int64_t committed_samples = 0;
    double committed_cpu_seconds = 0;
  };

  // The waiting units that a new worker could take now.
  struct Demand {
    int64_t units = 0;
    int64_t largest_memory_bytes = 0;
  };

  struct Activity {
    int running_units = 0;
    // Also true in the short gaps between slices.
    bool running = false;
    // Unless it is running.
    std::string why_waiting;
  };

  Scheduler(storage::Database& database, TableStore& tables, DiskGuard& disk, Options options);
  ~Scheduler();

  // For workers.
  WorkerId AddWorker(WorkerOptions options);
  // Releases its leases.
  void RemoveWorker(WorkerId worker);
  // Waits up to `patience` for a unit that fits the worker's free memory. The caller sees to it
  // that the worker has a thread for it.
  std::optional<Lease> Acquire(WorkerId worker, absl::Duration patience);
  // Ends a lease. ABORTED if it has already ended, or is no longer wanted. After any error the
  // unit is where it was, and the caller need do nothing. If `renew` is set and it is still this
  // unit's turn, returns a lease whose task continues this one. Commits that wait together share
  // an fsync, and a unit's last slice, if small, does not wait for it.
  absl::StatusOr<std::optional<Lease>> Commit(uint64_t lease, SliceResult result, bool renew);
  // Ends a lease without a result. Does nothing if it has already ended.
  void Release(uint64_t lease);

  // For calls. Takes some of the local memory until the pointer is dropped. If that much is not
  // free, local slices make way for it. Null if there is not so much in all, or on giving up.
  std::shared_ptr<void> BorrowMemory(int64_t bytes, absl::FunctionRef<bool()> give_up);
  int64_t local_memory_bytes() const;

  // An analysis is listed from its opening to its closing. False if its owner has too many.
  bool OpenAnalysis(OpenedAnalysis& analysis);
  void CloseAnalysis(OpenedAnalysis& analysis);
  // Ends its turn on a local thread, if it has one, and waits up to `patience` for the next.
  bool AwaitTurn(OpenedAnalysis& analysis, absl::Duration patience);
  void ForEachAnalysis(absl::FunctionRef<void(const OpenedAnalysis&)> visit) const;

  // For the mirror of the database. Both abort the job's present slices.
  void Activate(const ActiveJob& job);
  void Deactivate(int64_t job);
  void SetPriority(int64_t job, int priority);
  // Lets the users go on who are back under their storage limit.
  void ReviewStorageLimits();

  // Asks all slices to yield, and grants no more.
  void Stop();
  // Waits for the commits that went on in the background.
  void AwaitCommits();

  Load load() const;
  // Counts only the units that need at most `memory_bytes`; `largest_memory_bytes` is of all.
  Demand demand(int64_t memory_bytes = std::numeric_limits<int64_t>::max()) const;
  Activity ActivityOf(int64_t job) const;

 private:
  struct Worker {
    WorkerOptions options;
    MemoryPool pool;
    int leases = 0;
  };
  struct Job {
    int64_t epoch = 0;
    std::shared_ptr<const v1::JobSpec> spec;
    absl::Time last_slice_end = absl::InfinitePast();
  };
  struct OpenLease {
    FairQueue::Grant grant;
    std::shared_ptr<Worker> worker;
    absl::Time start;
    std::shared_ptr<LeaseSignals> signals;
    // Without its state.
    SliceTask task;
    bool committing = false;
  };

  // scheduler_calls.cc
  std::shared_ptr<void> Lend(int64_t bytes) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::shared_ptr<void> LendForErrorCheck(const SliceTask& task, const SliceResult& result);
  bool HasFreeThread(const Worker& worker) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // The waiting analysis that has the best claim to a free local thread, unless a unit's is better.
  OpenedAnalysis* NextAnalysis() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool LeavesThreadToUnit(const Worker& worker) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void EndTurn(OpenedAnalysis& analysis) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void EndStalledTurns() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool PreemptAnalysis(const std::string& owner, bool own_too)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void PreemptFor(const OpenedAnalysis& analysis) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  absl::StatusOr<SliceOutcome> WriteSlice(const OpenLease& lease, const SliceResult& result);
  bool MayGrant() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::optional<Lease> AwaitGrant(WorkerId worker, absl::Time deadline);
  Lease Open(FairQueue::Grant grant, const std::shared_ptr<Worker>& worker)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  absl::Status FillTask(Lease& lease);
  // Frees the lease's thread and memory, but does not queue its unit again.
  OpenLease Close(uint64_t lease) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void CommitInBackground(OpenLease lease, SliceResult result)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Brings the queue into line with what a commit did.
  void Settle(const OpenLease& lease, const absl::StatusOr<SliceOutcome>& outcome)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::optional<Lease> Renew(const OpenLease& ended, const SliceOutcome& outcome)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Remove(int64_t job) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void PreemptFor(int64_t job) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void WakeWorkers() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Load CurrentLoad() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::string WhyWaiting(const FairQueue::JobView& job) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  storage::Database& database_;
  TableStore& tables_;
  DiskGuard& disk_;
  const Options options_;

  mutable absl::Mutex mutex_;
  absl::CondVar work_may_fit_;
  FairQueue queue_ ABSL_GUARDED_BY(mutex_);
  std::map<int64_t, Job> jobs_ ABSL_GUARDED_BY(mutex_);
  std::map<WorkerId, std::shared_ptr<Worker>> workers_ ABSL_GUARDED_BY(mutex_);
  std::map<uint64_t, OpenLease> leases_ ABSL_GUARDED_BY(mutex_);
  // Until one is added, it has neither threads nor memory.
  std::shared_ptr<Worker> local_ ABSL_GUARDED_BY(mutex_) = std::make_shared<Worker>();
  int64_t lent_bytes_ ABSL_GUARDED_BY(mutex_) = 0;
  // Oldest first, and how many of them have a turn.
  std::vector<OpenedAnalysis*> analyses_ ABSL_GUARDED_BY(mutex_);
  int turns_ ABSL_GUARDED_BY(mutex_) = 0;
  WorkerId last_worker_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t last_lease_ ABSL_GUARDED_BY(mutex_);
  int background_commits_ ABSL_GUARDED_BY(mutex_) = 0;
  // Only the `committed_` counts.
  Load totals_ ABSL_GUARDED_BY(mutex_);
  bool stopped_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace wolff::server
