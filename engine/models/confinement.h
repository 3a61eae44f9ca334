#pragma once

#include "absl/status/statusor.h"
#include "engine/base/config.h"
#include "engine/models/potential.h"

namespace wolff::internal {

// Whether the fields hold a surface near some height. Fails if they push it away without limit, or
// if a part of it has neither a field nor bonds to hold it.
absl::StatusOr<bool> IsConfined(const RunConfig& config, const Potential& potential);

// The potential of a height. A wall may be steep enough to overflow, so it is cut off below.
double SteepPotential(const Potential& potential, Site site, double height);

}  // namespace wolff::internal
