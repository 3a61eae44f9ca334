#pragma once

#include <optional>
#include <string>

#include "engine/models/registry.h"
#include "engine/run/weights.h"
#include "engine/state/lanes/lane_split.h"

namespace wolff::internal {

// What is known before a layout is chosen.
Workload WorkloadOf(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model);

// Plain tiles for one site to a cell and no random bonds, and else tiles of cells.
Workload::Home KindOfTiles(const RunConfig& config, const Lattice& lattice);
// Whether it fills enough of its tiles for them to pay.
bool LatticeSuitsTiles(const Lattice& lattice);

// Each says why a layout does not apply, or returns the empty string if it does.
std::string TileObstacle(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model,
                         Workload::Home tiles, const MoveChoice& move);
std::string LaneObstacle(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model,
                         Workload::Lanes lanes, int wave_axis);

std::optional<LaneSplit> SplitFor(const Lattice& lattice, Workload::Lanes lanes, int wave_axis);
// Whether an open boundary or dilution takes a bond from some site.
bool BondsMissing(const RunConfig& config, const Lattice& lattice);
// Below this temperature, single precision cannot resolve the model's energies.
double ColdestInFloats(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model);

}  // namespace wolff::internal
