#pragma once

// A slice is a stretch of one chain's work, which commits as a whole or not at all.

#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "storage/chains.h"
#include "storage/codec.h"

namespace wolff::v1 {
class JobSpec;
}

namespace wolff::server {

struct JobTables;

// A slice ends early once it has about this many bytes of chunks.
inline constexpr int64_t kSliceSeriesBytes = 8 << 20;

// All that is needed to compute a slice, on any machine.
struct SliceTask {
  storage::ChainKey key;
  std::shared_ptr<const v1::JobSpec> spec;
  std::shared_ptr<const JobTables> tables;

  // Whether it goes on from the runner's last slice. The next two are then left out; they are also
  // empty for a chain that has not started.
  bool continues = false;
  storage::Parts summary;
  storage::Parts checkpoint;

  // The samples that the chain has, and those that it is to have.
  int64_t first_sample = 0;
  int64_t goal = 0;
  // It ends after either of these.
  double seconds = 0;
  double cpu_seconds = std::numeric_limits<double>::infinity();
};

struct SliceResult {
  // ABORTED if the slice was abandoned. Any other error fails the chain; DATA_LOSS means that its
  // stored state is damaged. With an error there are no chunks, summary or checkpoint.
  absl::Status status;
  // From storage::EncodeChunk.
  std::vector<std::string> chunks;
  storage::Parts summary;
  storage::Parts checkpoint;
  double cpu_seconds = 0;
  std::string instruction_set;

  int64_t bytes() const {
    return storage::TotalBytes(chunks) + storage::TotalBytes(summary) +
           storage::TotalBytes(checkpoint);
  }
};

}  // namespace wolff::server
