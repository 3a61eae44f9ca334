#pragma once

#include "engine/models/registry.h"
#include "engine/run/choices.h"

namespace wolff::internal {

// The automatic choices of format 1. Stored jobs and job files rely on them, so they never change.
Choices ChooseAsFormat1(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model);

// Whether the model's clusters are large enough, and its spins soft enough, for tiles.
bool ModelPrefersTiles(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model);

// The last of the longest periodic axes, along which a layer is contiguous, unless one is chosen.
int ChooseWaveAxis(const RunConfig& config, const Lattice& lattice);

}  // namespace wolff::internal
