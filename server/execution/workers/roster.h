#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/execution/scheduler/scheduler.h"
#include "server/execution/workers/options.h"
#include "wolff/v1/worker.pb.h"

namespace wolff::server {

// One process of a credential's holder.
struct WorkerKey {
  std::string credential;
  uint64_t instance = 0;

  friend auto operator<=>(const WorkerKey&, const WorkerKey&) = default;
};

struct WorkerStatus {
  enum class Presence { kConnected, kLost, kLeft };

  WorkerKey key;
  Presence presence = Presence::kConnected;
  std::string host;
  int threads = 0;
  int64_t memory_bytes = 0;
  int leases = 0;
  int64_t committed_slices = 0;
  absl::Time last_seen;
  // When it last held a lease, or else joined.
  absl::Time last_busy;
};

// The remote workers and the leases that each holds. It stands between them and the scheduler,
// and takes back the leases of one that falls silent. Thread-safe.
class Roster {
 public:
  // Since the server started.
  struct Totals {
    int64_t commits = 0;
    int64_t committed_bytes = 0;
    int64_t refused_commits = 0;
    int64_t lost_workers = 0;
  };

  Roster(Scheduler& scheduler, const ClusterOptions& options);

  absl::StatusOr<v1::HeartbeatResponse> Heartbeat(const WorkerKey& key,
                                                  const v1::HeartbeatRequest& request);
  std::optional<Lease> Take(const WorkerKey& key);
  // ABORTED unless this worker holds the lease.
  absl::StatusOr<std::shared_ptr<const v1::JobSpec>> SpecOf(const WorkerKey& key, uint64_t lease);
  // Lets a commit of this size begin, or says why not.
  absl::Status Admit(const WorkerKey& key, uint64_t lease, int64_t bytes);
  // As Scheduler::Commit.
  absl::StatusOr<std::optional<Lease>> Commit(const WorkerKey& key, uint64_t lease,
                                              SliceResult result, bool renew);

  // Until the pointer is dropped, `cancel` is called if the worker goes, or has already gone. It
  // must not call the roster.
  std::shared_ptr<void> WhileConnected(const WorkerKey& key, std::function<void()> cancel);

  // Takes back what has not been heard of in time. Call it often.
  void Expire();
  // For when the credential's processes are known to be dead.
  void Dismiss(const std::string& credential);

  // Those that have gone stay in the list for some minutes.
  std::vector<WorkerStatus> List() const;
  Totals totals() const;

 private:
  struct Held {
    storage::UnitKey unit;
    std::shared_ptr<const v1::JobSpec> spec;
    std::shared_ptr<LeaseSignals> signals;
    absl::Time last_mentioned;
    bool committing = false;
  };
  struct Member {
    WorkerStatus status;
    Scheduler::WorkerId id = 0;
    std::map<uint64_t, Held> leases;
  };

  Member* Connected(const WorkerKey& key) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Member& Join(const WorkerKey& key, const v1::HeartbeatRequest& request)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Remove(Member& member, WorkerStatus::Presence presence)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Held* Find(const WorkerKey& key, uint64_t lease) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Records a granted lease, or gives it back if its worker has gone meanwhile.
  void Hold(const WorkerKey& key, std::optional<Lease>& lease)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Scheduler& scheduler_;
  const double slice_seconds_;
  const absl::Duration timeout_;

  mutable absl::Mutex mutex_;
  std::map<WorkerKey, Member> members_ ABSL_GUARDED_BY(mutex_);
  std::multimap<WorkerKey, std::function<void()>> transfers_ ABSL_GUARDED_BY(mutex_);
  // The workers lost with each unit since it last committed.
  std::map<storage::UnitKey, int> losses_ ABSL_GUARDED_BY(mutex_);
  bool work_waiting_ ABSL_GUARDED_BY(mutex_) = false;
  Totals totals_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace wolff::server
