#pragma once

#include <memory>

#include "engine/kernel/kernel.h"
#include "engine/models/potts_model.h"

namespace wolff {

// The tile kernel of the Ising and Potts models.
std::unique_ptr<Kernel> MakePackedKernel(const KernelSetup& setup, PottsModel model);

// Whether it can use SameStateFlood, which is quicker and smaller than MarkedFlood.
bool ClustersHoldOneState(const RunConfig& config, const Lattice& lattice, const PottsModel& model);

}  // namespace wolff
