#include "engine/lattice/sign_pattern.h"

namespace wolff::internal {
namespace {

// Spreads signs along the bonds until nothing changes. False at a contradiction.
bool SpreadSigns(const UnitCell& cell, const std::function<int(int)>& product,
                 SignPattern& pattern) {
  for (bool changed = true; changed;) {
    changed = false;
    for (const UnitCell::Bond& bond : cell.bonds) {
      int wanted = product(bond.direction);
      for (int axis = 0; axis < cell.dimensions; ++axis) {
        if ((pattern.alternating_axes >> axis) & bond.step[axis] & 1) wanted = -wanted;
      }
      int& from = pattern.signs[bond.from];
      int& to = pattern.signs[bond.to];
      if (wanted == 0 || (from == 0 && to == 0) || from * to == wanted) continue;
      if (from * to != 0) return false;
      (from == 0 ? from : to) = (from + to) * wanted;
      changed = true;
    }
  }
  return true;
}

}  // namespace

std::optional<SignPattern> FindSignPattern(const UnitCell& cell,
                                           const std::function<int(int)>& product,
                                           unsigned fixed_axes) {
  for (unsigned axes = 0; axes < 1U << cell.dimensions; ++axes) {
    SignPattern pattern = {std::vector<int>(cell.sites.size()), axes};
    bool fits = (axes & fixed_axes) == 0;
    for (size_t root = 0; fits && root < cell.sites.size(); ++root) {
      if (pattern.signs[root] != 0) continue;
      pattern.signs[root] = 1;
      fits = SpreadSigns(cell, product, pattern);
    }
    if (fits) return pattern;
  }
  return std::nullopt;
}

}  // namespace wolff::internal
