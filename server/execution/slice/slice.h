#pragma once

// A slice is a stretch of one unit's work, which commits as a whole or not at all.

#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "engine/run/resolved_run.h"
#include "storage/codec.h"
#include "storage/units.h"

namespace wolff::v1 {
class JobSpec;
}

namespace wolff::server {

struct JobTables;

// A slice ends early once it has about this many bytes of chunks.
inline constexpr int64_t kSliceSeriesBytes = 8 << 20;
// A unit that needs more memory than this gets longer slices, in proportion.
inline constexpr int64_t kUsualUnitBytes = 32 << 20;

// What a unit goes on from. All its parts are empty before the first commit.
struct UnitState {
  // One for each chain.
  std::vector<storage::Parts> summaries;
  storage::Parts checkpoint;

  int64_t bytes() const {
    int64_t total = storage::TotalBytes(checkpoint);
    for (const storage::Parts& summary : summaries) total += storage::TotalBytes(summary);
    return total;
  }
};

// All that is needed to compute a slice, on any machine.
struct SliceTask {
  struct Chain {
    int run = 0;
    int chain = 0;
    // The chains of a run share one.
    std::shared_ptr<const ResolvedRun> resolved;
    // The samples that it has, and those that it is to have.
    int64_t first_sample = 0;
    int64_t goal = 0;
  };

  storage::UnitKey key;
  std::shared_ptr<const v1::JobSpec> spec;
  std::shared_ptr<const JobTables> tables;
  std::vector<Chain> chains;

  // Whether it goes on from the runner's last slice. It then needs no spec, tables, resolved runs
  // or state.
  bool continues = false;
  UnitState state;

  // It ends after either of these.
  double seconds = 0;
  double cpu_seconds = std::numeric_limits<double>::infinity();
};

struct SliceResult {
  // ABORTED if the slice was abandoned, and DEADLINE_EXCEEDED if that was for overrunning the CPU
  // budget. Any other error fails the unit; DATA_LOSS means that its stored state is damaged. With
  // an error there are no samples and no state.
  absl::Status status;
  // For each chain: how many it took, and from storage::EncodeChunk those that its series keeps.
  std::vector<int64_t> samples;
  std::vector<std::vector<std::string>> chunks;
  UnitState state;
  double cpu_seconds = 0;
  std::string instruction_set;

  int64_t bytes() const {
    int64_t total = state.bytes();
    for (const std::vector<std::string>& own : chunks) total += storage::TotalBytes(own);
    return total;
  }
};

}  // namespace wolff::server
