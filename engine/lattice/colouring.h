#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "engine/lattice/graph.h"

namespace wolff {

struct Colouring {
  // +1 or -1 for each site, with +1 at the first site of each component. Empty if there is none.
  std::vector<int8_t> signs;
  bool connected = true;
};

// Gives the ends of a bond opposite signs if `opposes(weight)`, and equal signs if not. A bond of
// weight 0 counts as absent.
Colouring ColourSites(const Graph& graph, const std::function<bool(double)>& opposes);

// Signs that suit the bonds of a spanning forest, which takes the strongest bonds first. A bond
// asks for equal signs if its weight times `coupling` is positive.
std::vector<int8_t> SpreadSignsGreedily(const Graph& graph, double coupling);

// The sites in the order of a greedy colouring, in which no bond joins two of one colour. On a
// square lattice with even sides, that is the checkerboard.
std::vector<Site> SitesByColour(const Graph& graph);

}  // namespace wolff
