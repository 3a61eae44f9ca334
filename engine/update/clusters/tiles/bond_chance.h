#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace wolff::internal {

// The chance that a bond is open, as a function of the product p of its ends' projections:
// 1 - x exp(-max(0, gap p)), in the forms that SIMD code evaluates.
struct BondChance {
  static constexpr int kFewestTerms = 6;
  static constexpr int kMostTerms = 9;

  BondChance() = default;
  // With `unit_projections`, p is in [-1, 1], and a polynomial is fitted if one will do.
  BondChance(double bond_gap, double evertz_x, bool unit_projections);

  double Exact(double product) const { return -std::expm1(log_x - std::max(0.0, gap * product)); }

  double gap = 0;
  double log_x = 0;

  // The chance that it is closed is 2^min(top, top + slope p).
  float slope = 0;
  float top = 0;

  // Or, if there are any terms, the chance that it is open is 2^-32 p Q(p), to within 1.2e-7, and
  // that is negative where it should be 0. Q's coefficients start from the highest power.
  int terms = 0;
  std::array<float, kMostTerms> coefficients{};
};

}  // namespace wolff::internal
