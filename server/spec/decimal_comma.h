#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"

namespace wolff::server {

// Commas list the values of a sweep, but half the world writes decimals with them. Refuses a list
// that is more likely a decimal (2,269), and adds a warning for one that only might be (2,3).
absl::Status CheckForDecimalComma(std::string_view list, std::vector<std::string>& warnings);

}  // namespace wolff::server
