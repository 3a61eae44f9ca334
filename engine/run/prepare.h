#pragma once

#include <functional>

#include "engine/measure/recorder.h"
#include "engine/run/plan.h"
#include "engine/run/sampling.h"
#include "engine/run/system_factory.h"

namespace wolff::internal {

// A run that has passed its checks, with all that it takes to build it. Nothing of order N has been
// made yet.
struct PreparedRun {
  RunDescription description;
  Lattice lattice;
  Recorder recorder;
  SystemFactory factory;
  Sampling sampling;
};

// Prepares a run under earlier choices, or under new ones if `resolved` is null.
using Preparer =
    std::function<absl::StatusOr<PreparedRun>(const RunConfig&, const ResolvedRun* resolved)>;

absl::StatusOr<ResolvedRun> ResolveBuiltIn(const RunConfig& config);
absl::StatusOr<PreparedRun> PrepareBuiltIn(const RunConfig& config, const ResolvedRun* resolved);

// The same for a user's model, which `lay_out` checks and puts in the graph layout.
using CustomLayOut = std::function<absl::StatusOr<SystemFactory>(const Lattice&)>;
absl::StatusOr<PreparedRun> PrepareCustom(const RunConfig& config, const ResolvedRun* resolved,
                                          const CustomLayOut& lay_out);

}  // namespace wolff::internal
