#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/execution/slice/slice.h"

namespace wolff::server {

// Set by the scheduler, for the lease's holder to poll.
struct LeaseSignals {
  // End the slice soon, and commit it.
  std::atomic<bool> yield = false;
  // The slice is no longer wanted: its commit would be refused.
  std::atomic<bool> abort = false;
};

// The sole right to compute and commit one slice.
struct Lease {
  // Never 0, and never used again, even by a restarted server.
  uint64_t id = 0;
  SliceTask task;
  std::shared_ptr<LeaseSignals> signals;
};

// Where one machine's threads get their slices: the Scheduler, whose calls these are, or the way to
// it over the network. Thread-safe.
class LeaseSource {
 public:
  virtual ~LeaseSource() = default;
  virtual std::optional<Lease> Acquire(absl::Duration patience) = 0;
  virtual absl::StatusOr<std::optional<Lease>> Commit(uint64_t lease, SliceResult result,
                                                      bool renew) = 0;
};

}  // namespace wolff::server
