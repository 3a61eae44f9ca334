#pragma once

// How input is refused: "key: line 3: what is wrong; the remedy".

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "engine/base/errors.h"

namespace wolff::server {

template <typename... Parts>
absl::Status BadInput(const Parts&... parts) {
  return absl::InvalidArgumentError(absl::StrCat(parts...));
}

// Puts "place: " before an error's message.
absl::Status ErrorAt(const std::string& place, const absl::Status& status);

// A user's UTF-8 text, made fit for a message: cut short, and with control characters escaped.
std::string Printable(std::string_view text);
// The same, in quotes.
std::string InQuotes(std::string_view text);

}  // namespace wolff::server
