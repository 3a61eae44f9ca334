#pragma once

#include <cstdint>
#include <vector>

#include "engine/lattice/lattice.h"
#include "engine/state/lanes/lane_model.h"

namespace wolff::internal {

// Sorts the moves of one atom's packed spins by their cost. A move's *class* is a sum of strides:
// one for each bond that it breaks, one for each that it does not mend, and the field's.
struct CostClasses {
  static constexpr int kMost = 128;
  // The binary digits of a chance that are compared in SIMD.
  static constexpr int kChanceDigits = 11;

  // Where `either_or`, a move breaks each bond or else mends it, so one stride stands for both.
  CostClasses(const Lattice& lattice, int atom, const LaneModel& model, bool either_or);

  // Whether packed bits suit the model and the lattice.
  static bool Apply(const Lattice& lattice, const LaneModel& model, bool bonds_missing);
  // The most classes that an atom has.
  static int64_t Largest(const Lattice& lattice, const LaneModel& model, bool bonds_missing);

  // By link, in the order of LaneGrid. It is 0 for a bond of no strength.
  std::vector<int64_t> strides;
  // It is added if the move leaves a state in `marked`. With more than two states, it is added
  // again if the move does not enter one. It is 0 if there is no field.
  int64_t field_stride = 0;
  // The field takes one value on these, and another on the rest.
  std::vector<int> marked;
  // What leaving the marked states costs, in a uniform field.
  double field_gap = 0;
  int64_t count = 1;

  // By class, if there are at most kMost: the cost of the bonds, and the factor on the field's gap.
  std::vector<double> bond_costs;
  std::vector<int> field_signs;
};

}  // namespace wolff::internal
