#include "engine/state/lanes/lane_potential.h"

#include <algorithm>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/models/runnable.h"

namespace wolff::internal {

LanePotential::LanePotential(const Potential& potential, int components, const LaneGrid& grid)
    : potential_(potential),
      components_(components),
      grid_(grid),
      formula_(potential.formula(), Potential::kFirstComponent + components) {
  const std::array<double, 3> origin = grid.lattice().Position(0);
  for (int lane = 0; lane < kFloatLaneCount; ++lane) {
    lane_positions_[lane] = grid.lattice().Position(grid.lane_site(lane));
    for (int axis = 0; axis < 3; ++axis) lane_positions_[lane][axis] -= origin[axis];
  }
}

void LanePotential::Locate(std::span<const LaneGrid::Slot> slots) {
  slots_ = slots;
  live_ = 0;
  for (size_t s = 0; s < slots.size(); ++s) {
    live_ |= grid_.RealLanes(slots[s]).words[0] << (s * kFloatLaneCount);
    if (!potential_.positional()) continue;
    // On an oblique lattice a sum of two positions would round otherwise than the site's own, which
    // a formula with a step would notice.
    const bool exact = !grid_.lattice().cell().skewed;
    const std::array<double, 3> first = grid_.lattice().Position(slots[s].site);
    for (int lane = 0; lane < kFloatLaneCount; ++lane) {
      std::array<double, 3> position = lane_positions_[lane];
      for (int axis = 0; axis < 3; ++axis) position[axis] += first[axis];
      if (!exact) position = grid_.lattice().Position(slots[s].site + grid_.lane_site(lane));
      for (int axis = 0; axis < 3; ++axis) {
        formula_.variable(Potential::kX + axis)[s * kFloatLaneCount + lane] = position[axis];
      }
    }
  }
}

const double* LanePotential::Evaluate(const float* spins) {
  constexpr double kUnit[] = {1};
  const int count = static_cast<int>(slots_.size()) * kFloatLaneCount;
  for (int c = 0; c < components_; ++c) {
    formula_.SetCosine(Potential::kFirstComponent + c, kUnit, spins + c * kSites, count);
  }
  const double* values = formula_.Evaluate(count);
  const uint64_t doubtful = live_ & formula_.LanesBeyond(kLargestEnergy);
  if (doubtful == 0 && live_ == ~uint64_t{0}) return values;
  for (int i = 0; i < kSites; ++i) mended_[i] = (live_ >> i) & 1 ? values[i] : 0;
  // The scalar path has the last word on a doubtful value, and reports it if it is bad.
  for (uint64_t left = doubtful; left != 0; left &= left - 1) {
    const int i = std::countr_zero(left);
    Potential::Variables variables{};
    for (int v = Potential::kFirstComponent; v < Potential::kFirstComponent + components_; ++v) {
      variables[v] = formula_.variable(v)[i];
    }
    const Site site = slots_[i / kFloatLaneCount].site + grid_.lane_site(i % kFloatLaneCount);
    mended_[i] = potential_.At(site, variables);
  }
  return mended_.data();
}

double LanePotential::Sum(const float* values) {
  alignas(64) float spins[kMaxComponents * kSites] = {};
  std::array<double, kSites> by_lane{};
  for (std::span<const LaneGrid::Slot> left = grid_.slots(); !left.empty();) {
    Locate(left.first(std::min(left.size(), kSlots)));
    left = left.subspan(slots_.size());
    for (size_t s = 0; s < slots_.size(); ++s) {
      const float* planes = values + size_t{slots_[s].place} * components_ * kFloatLaneCount;
      for (int c = 0; c < components_; ++c) {
        std::copy_n(planes + c * kFloatLaneCount, kFloatLaneCount,
                    spins + c * kSites + s * kFloatLaneCount);
      }
    }
    const double* fields = Evaluate(spins);
    for (int i = 0; i < kSites; ++i) by_lane[i] += fields[i];
  }
  return std::accumulate(by_lane.begin(), by_lane.end(), 0.0);
}

}  // namespace wolff::internal
