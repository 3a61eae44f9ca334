#pragma once

#include "engine/state/state.h"

namespace wolff::internal {

// Gives an ordered state the spins that the config asks to start from, if it names any.
inline absl::Status SetFirstState(const RunConfig& config, State& state) {
  constexpr uint64_t kStartStream = 3;
  if (config.start_spins) {
    absl::Status status = state.SetSpins(*config.start_spins);
    if (status.ok()) return status;
    return absl::InvalidArgumentError("start: " + std::string(status.message()));
  }
  if (config.start == "random") {
    Rng rng({HashKeys({config.seed, config.run, config.chain, kStartStream})});
    state.Randomize(rng);
  }
  return absl::OkStatus();
}

}  // namespace wolff::internal
