#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "engine/lattice/unit_cell.h"

namespace wolff::internal {

// A sign on every site of a regular lattice, which repeats or alternates from cell to cell.
struct SignPattern {
  // For the sites of the first cell. The first has +1.
  std::vector<int> signs;
  // A bit for each axis along which they alternate.
  unsigned alternating_axes = 0;
};

// A pattern in which the two signs on each bond have the product `product(its direction)`, if there
// is one that alternates along none of `fixed_axes`. A product of 0 leaves the bond free.
std::optional<SignPattern> FindSignPattern(const UnitCell& cell,
                                           const std::function<int(int)>& product,
                                           unsigned fixed_axes);

}  // namespace wolff::internal
