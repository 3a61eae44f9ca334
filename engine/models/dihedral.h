#pragma once

#include <cstdint>
#include <span>

namespace wolff::internal {

// The group of clock states, modulo q, and of heights: s -> sign * s + shift.
struct DihedralTransform {
  int32_t sign = 1;
  int32_t shift = 0;

  bool operator==(const DihedralTransform&) const = default;
};

// Its reflection s -> m - s: about a state if m is even, and between two if not.
struct DihedralMove {
  int32_t m;
};

// The members that the models with this group share.
struct DihedralModel {
  using Transform = DihedralTransform;
  using Move = DihedralMove;

  static Transform Identity() { return {}; }
  static void VisitParts(Transform& g, auto visit) { visit(std::span(&g, 1)); }
};

}  // namespace wolff::internal
