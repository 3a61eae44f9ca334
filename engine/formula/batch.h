#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/formula/formula.h"
#include "engine/simd/zeroed_array.h"

namespace wolff {

// Evaluates a formula at up to 64 points at once, in SIMD. Its values may differ from the scalar
// ones, and between instruction sets, in their last digits. Not thread-safe.
class FormulaBatch {
 public:
  static constexpr int kLanes = 64;

  FormulaBatch(Formula formula, int variables);

  // One value for each lane.
  double* variable(int index) { return &rows_[static_cast<size_t>(index) * kLanes]; }
  // Sets a variable to the sum over k of direction[k] * rows[64 k + lane], kept within [-1, 1].
  void SetCosine(int index, std::span<const double> direction, const float* rows, int count);

  // The values in the first `count` lanes, valid until the next change.
  const double* Evaluate(int count);
  // A bit for each lane whose last value is NaN, or larger in magnitude than `limit`.
  uint64_t LanesBeyond(double limit) const;

 private:
  Formula formula_;
  // The variables, then a row for each step.
  ZeroedArray<double> rows_;
  std::vector<double*> row_of_step_;
};

}  // namespace wolff
