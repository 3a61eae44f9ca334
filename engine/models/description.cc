#include "engine/models/description.h"

#include <cmath>

#include "engine/base/errors.h"

namespace wolff {

absl::Status CheckStates(const RunConfig& config) {
  if (config.q >= 2 && config.q <= kMaxStates) return absl::OkStatus();
  return BadValue("q", config.model, " needs a number of states from 2 to ", kMaxStates,
                  config.q == 0 ? "" : absl::StrCat(", not ", config.q));
}

bool ClustersFillTiles(const RunConfig& config, const Lattice& lattice, double response,
                       double field_range) {
  // 1 at the critical point of mean-field theory, which lies at 0.55 to 0.75 of the true coupling.
  const double branching =
      2 * lattice.stiffness() * std::abs(config.coupling) * response / config.temperature;
  return branching + field_range / config.temperature > 1.1;
}

}  // namespace wolff
