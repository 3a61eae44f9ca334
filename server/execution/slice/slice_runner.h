#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "engine/run/ensemble.h"
#include "engine/stats/summary.h"
#include "server/execution/slice/crew.h"
#include "server/execution/slice/series_writer.h"
#include "server/execution/slice/slice.h"

namespace wolff::server {

// Computes slices, one at a time, with no database. It keeps the last slice's chains, for a task
// that continues it; destroy the runner to free them. Not thread-safe.
class SliceRunner {
 public:
  // With a count of idle threads, as a Crew takes it, a ladder is spread over those too.
  explicit SliceRunner(std::atomic<int>* idle_threads = nullptr) : idle_threads_(idle_threads) {}

  // `interrupt` ends the slice early, besides the task's own limits.
  SliceResult Run(SliceTask task, const Interrupt& interrupt);

 private:
  absl::Status Load(SliceTask& task, const Interrupt& interrupt);
  bool StandsAtStartOf(const SliceTask& task) const;
  // Takes up to a chunk from each chain, and returns whether any is still short of its goal.
  absl::StatusOr<bool> TakeChunks(const SliceTask& task, const Interrupt& interrupt,
                                  std::vector<Ensemble::Columns>& columns,
                                  std::vector<SeriesWriter>& writers);
  absl::Status Compute(const SliceTask& task, const Interrupt& interrupt, SliceResult& result);

  std::atomic<int>* idle_threads_;
  // During a slice.
  std::optional<Crew> crew_;
  std::unique_ptr<Ensemble> ensemble_;
  std::vector<SeriesSummary> summaries_;
  KeptSeries kept_;
};

// The chains of a task, as the engine takes them.
std::vector<Ensemble::Member> MembersOf(const SliceTask& task);

// An upper bound on the memory that a slice of so many such chains takes, until it has committed.
int64_t SliceMemoryBytes(const RunDescription& run, int64_t chains = 1);

}  // namespace wolff::server
