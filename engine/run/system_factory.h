#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "engine/models/runnable.h"
#include "engine/run/update_registry.h"
#include "engine/run/weights.h"

namespace wolff::internal {

// What a run needs of its model and layout, with their types hidden.
struct SystemFactory {
  SpinSpace spins;
  // As Subject::improved_weight.
  double improved_weight = 0;
  // Upper bounds: for the state and its updates, and for the state's part of a checkpoint.
  int64_t memory_bytes = 0;
  int64_t checkpoint_bytes = 0;
  std::function<std::unique_ptr<SpinSystem>(const StateSetup&)> make;
  Workload workload;
  // The lowest temperature that the layout's precision allows.
  double coldest = 0;
};

// Adds the bytes of the graph layout.
inline void CountGraphBytes(const Lattice& lattice, int64_t spin_bytes, bool sweeps,
                            SystemFactory& factory) {
  // A site's first link, place in the queue, mark and sublattice; a bond's links and weights.
  const int64_t bond_bytes = lattice.from_edges() ? 48 : 16;
  factory.memory_bytes += lattice.sites() * (spin_bytes + 16) + lattice.bonds() * bond_bytes;
  // Its colour, and its place in a sweep.
  if (sweeps) factory.memory_bytes += lattice.sites() * 8;
  factory.checkpoint_bytes += lattice.sites() * spin_bytes;
}

}  // namespace wolff::internal
