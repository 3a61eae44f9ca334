#pragma once

// The stop at a target error. All of a run's chains stop at a check, a sample count that they
// share, and the run goes on or ends by their samples alone. So its length depends on the spec and
// seed, and not on the clock or on which chain is ahead.

#include <cstdint>
#include <optional>
#include <span>

#include "engine/run/plan.h"
#include "server/analysis/run_result.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// Samples of each chain at the first check.
inline constexpr int64_t kFirstErrorCheck = 1000;

struct ErrorCheck {
  // The next check, or nothing if the run is over: it has reached spec.target_error(), or more
  // samples cannot reach it.
  std::optional<int64_t> next;
  // A forecast of each chain's samples at the end, from the error so far.
  double needed_samples = 0;
};

// Call when every chain has exactly the samples of the current check. The caller applies the spec's
// other stops. Thread-safe.
ErrorCheck CheckTargetError(const v1::JobSpec& spec, const RunDescription& plan, double temperature,
                            std::span<const ChainRecord> chains);

}  // namespace wolff::server
