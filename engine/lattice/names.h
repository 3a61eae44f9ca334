#pragma once

#include <string>

#include "engine/base/errors.h"

namespace wolff {

// The empty name stands for the default.
inline absl::Status CheckLatticeName(const std::string& name) {
  return CheckChoice("lattice", name,
                     {"hypercubic", "chain", "square", "cubic", "triangular", "honeycomb", "kagome",
                      "bcc", "fcc", "complete", "graph"});
}

}  // namespace wolff
