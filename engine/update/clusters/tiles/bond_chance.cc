#include "engine/update/clusters/tiles/bond_chance.h"

#include <algorithm>
#include <numbers>

namespace wolff::internal {
namespace {

// The terms that interpolating (1 - exp(-gap p)) / p on [0, 1] needs, or 0 for too many.
int TermsFor(double gap) {
  if (gap <= 1.0) return BondChance::kFewestTerms;
  if (gap <= 1.7) return 7;
  return gap <= 3.2 ? BondChance::kMostTerms : 0;
}

// Interpolates at Chebyshev's nodes, and returns the coefficients from the lowest power up.
std::array<double, BondChance::kMostTerms> Interpolate(double gap, int terms) {
  std::array<double, BondChance::kMostTerms> nodes{};
  std::array<double, BondChance::kMostTerms> c{};
  for (int i = 0; i < terms; ++i) {
    nodes[i] = (1 - std::cos(std::numbers::pi * (i + 0.5) / terms)) / 2;
    c[i] = -std::expm1(-gap * nodes[i]) / nodes[i];
  }
  // Newton's divided differences, and then his form multiplied out.
  for (int order = 1; order < terms; ++order) {
    for (int i = terms - 1; i >= order; --i)
      c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - order]);
  }
  for (int k = terms - 2; k >= 0; --k) {
    for (int i = k; i < terms - 1; ++i) c[i] -= nodes[k] * c[i + 1];
  }
  return c;
}

}  // namespace

BondChance::BondChance(double bond_gap, double evertz_x, bool unit_projections)
    : gap(bond_gap),
      log_x(std::log(evertz_x)),
      slope(static_cast<float>(std::clamp(-gap * std::numbers::log2e, -1e30, 1e30))),
      top(static_cast<float>(log_x * std::numbers::log2e)),
      terms(unit_projections && evertz_x == 1 ? TermsFor(std::abs(gap)) : 0) {
  const auto fitted = Interpolate(std::abs(gap), terms);
  // A negative gap is a positive one with the sign of p reversed.
  double scale = 0x1p32;
  for (int power = 0; power < terms; ++power) {
    scale *= std::copysign(1.0, gap);
    coefficients[terms - 1 - power] = static_cast<float>(scale * fitted[power]);
  }
}

}  // namespace wolff::internal
