#pragma once

#include <cstdint>
#include <memory>

#include "engine/run/simulation.h"
#include "engine/stats/summary.h"
#include "server/execution/slice/slice.h"

namespace wolff::server {

// Computes slices, one at a time, with no database. It keeps the last slice's simulation, for a
// task that continues it; destroy the runner to free that. Not thread-safe.
class SliceRunner {
 public:
  // `interrupt` ends the slice early, besides the task's own limits.
  SliceResult Run(SliceTask task, const Interrupt& interrupt);

 private:
  absl::Status Load(SliceTask& task, const Interrupt& interrupt);
  absl::Status Compute(const SliceTask& task, const Interrupt& interrupt, double cpu_deadline,
                       SliceResult& result);

  std::unique_ptr<Simulation> simulation_;
  SeriesSummary summary_;
};

// An upper bound on the memory that a slice takes, until it has committed.
int64_t SliceMemoryBytes(const RunDescription& plan);

}  // namespace wolff::server
