#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace wolff {

inline constexpr int kMaxDimensions = 8;

// The repeating part of a regular lattice.
struct UnitCell {
  struct Bond {
    int from = 0;
    int to = 0;
    // From the cell of `from` to that of `to`: -1, 0 or 1 on each axis.
    std::array<int, kMaxDimensions> step{};
    // Parallel bonds share a direction, which indexes `coupling_components`.
    int direction = 0;
  };

  int dimensions = 0;
  // Whether the first two axes meet at 60 degrees. All others are square, and all have length 1.
  bool skewed = false;
  // Each site's place in the cell, in units of the axes.
  std::vector<std::array<double, 3>> sites;
  std::vector<Bond> bonds;
  int directions = 0;
};

// Knows hypercubic, triangular, honeycomb, kagome, bcc and fcc. Only the first uses `dimensions`.
std::optional<UnitCell> FindUnitCell(const std::string& name, int dimensions);

}  // namespace wolff
