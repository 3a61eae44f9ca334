#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace wolff {

// The choices of the key `lattice`, with the default first.
std::vector<std::string> LatticeNames();

// The empty name stands for the default.
absl::Status CheckLatticeName(const std::string& name);

}  // namespace wolff
