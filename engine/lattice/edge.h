#pragma once

#include <cstdint>

namespace wolff {

// Sites count from 0.
using Site = uint32_t;

struct Edge {
  Site a = 0;
  Site b = 0;
  double weight = 1;
};

}  // namespace wolff
