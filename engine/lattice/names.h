#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "engine/base/errors.h"

namespace wolff {

inline std::vector<std::string> LatticeNames() {
  return {"hypercubic", "chain", "square", "cubic",    "triangular", "honeycomb",
          "kagome",     "bcc",   "fcc",    "complete", "graph"};
}

// The empty name stands for the default.
inline absl::Status CheckLatticeName(const std::string& name) {
  const std::vector<std::string> names = LatticeNames();
  if (name.empty() || std::ranges::count(names, name) > 0) return absl::OkStatus();
  return BadValue("lattice", UnknownChoice(name, names));
}

}  // namespace wolff
