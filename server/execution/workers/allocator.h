#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "absl/time/clock.h"
#include "server/execution/scheduler/scheduler.h"
#include "server/execution/workers/roster.h"
#include "server/execution/workers/slurm.h"

namespace wolff::server {

// Keeps as many Slurm allocations as the waiting work can use, from a thread of its own.
//
// It stores nothing. An allocation's comment in Slurm is the hash of its worker's token, so a
// restarted server learns both its allocations and their credentials from squeue, and a token dies
// with its allocation. Thread-safe.
class Allocator {
 public:
  struct Report {
    std::vector<SlurmJob> jobs;
    // Why the cluster is not being used, in Slurm's words where it has any.
    std::string problem;
    int64_t failures = 0;
  };

  Allocator(Scheduler& scheduler, Roster& roster, const SlurmOptions& options);
  ~Allocator() { Stop(); }

  void Start(SlurmContact contact);
  // Leaves the allocations for the next server to find.
  void Stop();

  static bool IsAllocationToken(std::string_view token);
  static std::string CredentialOf(const std::string& job_id);
  // Returns the credential's name. UNAVAILABLE while it is not known which tokens are valid.
  absl::StatusOr<std::string> Authenticate(std::string_view token) const;

  Report report() const;

 private:
  struct Allocation {
    SlurmJob job;
    // When it was last waiting to start, or had a worker in touch.
    absl::Time last_alive;
    // Whether it would be no fault if it ended now.
    bool proven = false;
    bool cancelled = false;
    // Whether squeue has ever shown it, and whether it has failed to.
    bool listed = false;
    bool unlisted = false;
    // Whether its present hold has been reported.
    bool held = false;
  };
  using Workers = std::map<std::string, WorkerStatus>;

  void Tick(const Slurm& slurm);
  Workers NoteWorkers();
  void Poll(const Slurm& slurm);
  void NoteHolds();
  void ReleaseUnneeded(const Slurm& slurm, const Workers& workers);
  int64_t SpareThreads(const Workers& workers) const;
  void Submit(const Slurm& slurm);
  absl::Duration Backoff() const;
  void NoteFailure(const std::string& cause);
  void Publish();

  Scheduler& scheduler_;
  Roster& roster_;
  const SlurmOptions options_;

  // The thread's own. Allocations are keyed by their job's id.
  std::map<std::string, Allocation> allocations_;
  // Whether Slurm has no job of this server's that `allocations_` lacks.
  bool complete_ = false;
  // What the last of the allocations' workers had.
  int64_t worker_memory_bytes_ = std::numeric_limits<int64_t>::max();
  absl::Time next_poll_ = absl::InfinitePast();
  absl::Time next_submission_ = absl::InfinitePast();
  absl::Time last_demand_ = absl::Now();
  absl::Time last_without_demand_ = absl::InfinitePast();
  int failures_in_a_row_ = 0;
  int64_t failures_ = 0;
  // By their source.
  std::map<std::string, std::string> problems_;

  mutable absl::Mutex mutex_;
  Report report_ ABSL_GUARDED_BY(mutex_);
  // The job for each token's hash.
  std::map<std::string, std::string> job_ids_ ABSL_GUARDED_BY(mutex_);
  bool tokens_known_ ABSL_GUARDED_BY(mutex_) = false;

  absl::Notification stop_;
  std::thread thread_;
};

}  // namespace wolff::server
