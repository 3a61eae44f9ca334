#pragma once

#include <memory>

#include "engine/state/cells/cell_state.h"
#include "engine/state/tiles/packed_state.h"
#include "engine/update/update.h"

namespace wolff::internal {

// The tile kernel's clusters of Ising and Potts spins.
std::unique_ptr<Update> MakeClusters(PackedState& state, const UpdateSetup& setup);
std::unique_ptr<Update> MakeClusters(CellState<PottsModel>& state, const UpdateSetup& setup);

// Whether they can use SameStateFlood, which is quicker and smaller than MarkedFlood.
bool ClustersHoldOneState(const Lattice& lattice, const PottsModel& model);

}  // namespace wolff::internal
