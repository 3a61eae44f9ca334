#pragma once

#include <cstdint>
#include <vector>

namespace wolff {

// Sites count from 0.
using Site = uint32_t;
inline constexpr int64_t kMaxSites = int64_t{1} << 31;

struct Edge {
  Site a = 0;
  Site b = 0;
  double weight = 1;
};

// A user's graph. Every edge joins two different sites below `sites`.
struct EdgeList {
  int64_t sites = 0;
  std::vector<Edge> edges;
};

}  // namespace wolff
