#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "engine/base/archive.h"
#include "engine/base/config.h"
#include "engine/run/resolved_run.h"

namespace wolff::internal {

// The start of a checkpoint: what must be known before its chain can be built.
struct CheckpointHeader {
  static constexpr uint32_t kNewestVersion = 2;

  uint32_t version = kNewestVersion;
  // A hash of the seed, the run and the chain; and twice the sites, plus 1 for tiles.
  uint64_t chain_key = 0;
  uint64_t shape = 0;

  // Version 1 lacks the rest.
  std::optional<ResolvedRun> resolved;
  uint64_t disorder_seed = 0;
  // The number of times that the temperature has been set, and the last value.
  uint64_t epoch = 0;
  double temperature = 0;

  void Transfer(Archive& archive);
};

}  // namespace wolff::internal
