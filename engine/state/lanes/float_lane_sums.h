#pragma once

#include <algorithm>

#include "engine/state/lanes/float_lanes.h"

namespace wolff::internal {

// Fills in all of `sums` but the field's energy. Returns the part of that which the other sums do
// not give: that of the site fields, and for clock states in a potential the uniform field's too.
// Each term is good to single precision. States and heights give the same bits on every instruction
// set.
double SumFloatLanes(const FloatLanes& lanes, const SumRequest& request, Sums& sums);

// Z(d) - Z(0), over J. A step that is too dear for a float is as good as forbidden.
inline float HeightCouplingAsFloat(const HeightCoupling& shape, int d) {
  return static_cast<float>(std::max(shape(d) - shape(0), -1e25));
}

}  // namespace wolff::internal
