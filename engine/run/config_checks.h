#pragma once

#include "absl/status/statusor.h"
#include "engine/base/config.h"
#include "engine/lattice/lattice.h"
#include "engine/models/runnable.h"

namespace wolff::internal {

// Checks what does not depend on the model, and returns the config's lattice.
absl::StatusOr<Lattice> CheckConfig(const RunConfig& config);

absl::Status CheckEnergies(const RunConfig& config);
absl::Status CheckMoveNumbers(const MoveChoice& choice);

// What the config says of the clusters' move. An automatic one is empty.
inline MoveChoice GivenMove(const RunConfig& config) {
  return {config.move == "auto" ? "" : config.move, config.sigma, config.harmonic,
          config.evertz_x.value_or(1)};
}

// The axis of the correlation function in a config that has passed, or -1 if there is none.
inline int CorrelationAxis(const RunConfig& config) {
  return config.correlation_axis.empty() ? -1 : config.correlation_axis[0] - 'x';
}

}  // namespace wolff::internal
