#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "proto/json.h"

namespace wolff::server {

// At most `limit` bytes of the text, cut between characters, and "..." if there was more.
std::string Abbreviate(std::string_view text, size_t limit);

// Reads "500000", "256MB", "1.5 GiB" and the like.
std::optional<int64_t> ParseBytes(std::string_view text);

// Such as "3 hours".
std::string RoughDuration(double seconds);

}  // namespace wolff::server
