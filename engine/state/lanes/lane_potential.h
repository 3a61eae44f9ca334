#pragma once

#include <array>
#include <span>

#include "engine/formula/batch.h"
#include "engine/models/potential.h"
#include "engine/state/lanes/lane_grid.h"

namespace wolff::internal {

// Evaluates a vector's potential on a few slots at once. The potential and the grid must outlive
// it.
class LanePotential {
 public:
  static constexpr int kSites = FormulaBatch::kLanes;
  static constexpr size_t kSlots = kSites / kFloatLaneCount;

  LanePotential(const Potential& potential, int components, const LaneGrid& grid);

  // Names the slots, kSlots at most, of the next calls of Evaluate.
  void Locate(std::span<const LaneGrid::Slot> slots);
  // `spins` has kSites values for each component. The result is 0 in lanes that hold no site, and
  // is valid until the next call.
  const double* Evaluate(const float* spins);
  // Over the lattice, from the values of FloatLanes.
  double Sum(const float* values);

 private:
  const Potential& potential_;
  const int components_;
  const LaneGrid& grid_;
  FormulaBatch formula_;
  std::array<std::array<double, 3>, kFloatLaneCount> lane_positions_{};
  std::span<const LaneGrid::Slot> slots_;
  uint64_t live_ = 0;
  alignas(64) std::array<double, kSites> mended_{};
};

}  // namespace wolff::internal
