#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "engine/run/executor.h"
#include "engine/run/traps/starts.h"

namespace wolff::internal {

// The replicas of a ladder, and their updates. There is a *slot* for each temperature of each copy
// of the ladder: that of copy c and rung k is c * rungs + k.
class Rungs {
 public:
  virtual ~Rungs() = default;

  // The count of rungs, near `wanted` and not below `least`, that wastes no lanes.
  virtual int Rounded(int wanted, int /*least*/) const { return wanted; }
  // Changes the temperatures. Slot i takes the spins of the old slot sources[i]; with no sources,
  // every slot must then be given its own by Hold.
  virtual void Place(const std::vector<double>& temperatures, const std::vector<int>& sources) = 0;

  // These copy spins from and to a state of the bench's layout.
  virtual void Hold(int slot, State& state) = 0;
  virtual void Show(int slot, State& state) const = 0;
  // As State::ReadSpins. It may overwrite `scratch`.
  virtual void Read(int slot, State& scratch, std::span<float> spins) const {
    Show(slot, scratch);
    scratch.ReadSpins(0, spins);
  }

  // Updates every slot, and gives its total energy. Returns the sites visited or flipped.
  virtual absl::StatusOr<int64_t> Turn(bool tuning, Executor* executor,
                                       std::span<double> energies) = 0;
  virtual void Swap(int slot, int other) = 0;
  // Of a turn: its nominal CPU time, and about how often it visits each site of a slot.
  virtual double turn_seconds() const = 0;
  virtual double sweeps_per_turn() const = 0;

  // Reading follows a Place with no sources.
  virtual void Transfer(Archive& archive) = 0;
};

// For any model, with the run's own updates. If `share_system`, they all work in the bench's state,
// and so on one thread.
std::unique_ptr<Rungs> MakeGeneralRungs(const Workbench& bench, int copies, bool share_system);

// For an Ising glass or the like, whose temperatures share the lanes of SIMD vectors. Null for any
// system that is better served by the others.
std::unique_ptr<Rungs> MakeIsingRungs(const Workbench& bench, const Starts& starts, int copies);

}  // namespace wolff::internal
