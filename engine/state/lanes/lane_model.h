#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "engine/models/clock.h"
#include "engine/models/heights.h"
#include "engine/models/potts.h"
#include "engine/models/vector.h"
#include "engine/state/tiles/float_forms.h"

namespace wolff::internal {

// A built-in model in the terms that SIMD code evaluates. It points into the model.
struct LaneModel {
  enum Space : uint8_t { kVector, kClock, kPotts, kHeight };

  Space space = kVector;
  // Of a vector, or 2 for the unit vector of a clock state.
  int components = 1;
  int states = 0;
  // J. For Potts spins, Z is `unequal`, plus `coupling` if the two are equal.
  double coupling = 0;
  double unequal = 0;
  // Null if it is -d^2.
  const HeightCoupling* shape = nullptr;
  // The states among which a heat bath chooses.
  int window = 0;

  // The uniform field: H for vectors and heights, and B of each state for the others.
  std::vector<double> uniform;
  // A clock's, as a vector, unless there is a potential.
  std::vector<double> field_vector;
  // Null if there is none. For states, it multiplies `unit_field`.
  const SiteField* site_field = nullptr;
  std::vector<double> unit_field;
  // A vector's, if there is one.
  const Potential* potential = nullptr;
  // The whole B of a state or a height.
  std::function<double(Site, int)> field;
  // Whether the members above `field` fall short of it.
  bool irregular_field = false;
};

// A symmetry of the spins. Potts spins have only the permutation.
struct LaneTransform {
  FloatTransform floats;
  std::span<const uint16_t> permutation;
};

LaneModel LaneModelOf(const PottsModel& model);
LaneModel LaneModelOf(const ClockModel& model);
LaneModel LaneModelOf(const HeightModel& model);
template <int kCapacity>
LaneModel LaneModelOf(const VectorModel<kCapacity>& model) {
  const VectorField& field = model.field();
  return {.components = model.n(),
          .coupling = model.coupling(),
          .uniform = field.uniform(),
          .site_field = field.site_width() > 0 ? &field.site_field() : nullptr,
          .potential = field.potential().present() ? &field.potential() : nullptr};
}

inline LaneTransform AsLaneTransform(const PottsModel&, const PottsModel::Transform& g) {
  return {.permutation = g};
}
template <class M>
LaneTransform AsLaneTransform(const M& model, const typename M::Transform& g) {
  return {.floats = AsFloats(model, g)};
}

}  // namespace wolff::internal
