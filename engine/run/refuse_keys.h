#pragma once

#include <initializer_list>
#include <string_view>
#include <utility>

#include "engine/base/errors.h"

namespace wolff::internal {

// Fails on the first key that is given.
inline absl::Status RefuseKeys(std::initializer_list<std::pair<const char*, bool>> keys,
                               std::string_view reason) {
  for (const auto& [key, given] : keys) {
    if (given) return BadValue(key, std::string(reason));
  }
  return absl::OkStatus();
}

}  // namespace wolff::internal
