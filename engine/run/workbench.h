#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/run/choices.h"
#include "engine/run/prepare.h"
#include "engine/run/schedule.h"

namespace wolff::internal {

// What a chain lends to those who try its spins at other temperatures, or from other starts.
struct Workbench {
  // Each has random streams of its own, which leave the chain's untouched.
  enum class User : uint8_t {
    kAnnealing = 1,
    kStartCheck,
    kSurvey,
    kStarts,
    kLadder,
    kRungs,
    kWalk
  };

  const RunConfig& config;
  PreparedRun& run;
  SpinSystem& system;
  AbortCheck& abort;

  State& state() const { return system.state(); }
  int64_t sites() const { return run.description.sites; }
  // The floats of a spin.
  int width() const { return std::max(1, run.description.n); }
  // Whether the run chooses among all the updates, and does not follow the user's schedule.
  bool tuned() const { return run.description.resolved.warm_up_version == kTunedWarmUp; }

  Schedule::Streams Streams(User user, uint64_t serial) const {
    return {config.seed, config.run, config.chain, static_cast<uint64_t>(user) << 56 | serial};
  }
  Rng Generator(User user, uint64_t serial) const {
    return Rng({config.seed, config.run, config.chain, Streams(user, serial).epoch});
  }
};

// The weights of an effort that takes about a second.
inline constexpr double kWeightPerSecond = 1e9;
// No count in a sound checkpoint is above it.
inline constexpr int64_t kLargestCount = int64_t{1} << 60;

}  // namespace wolff::internal
