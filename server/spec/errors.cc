#include "server/spec/errors.h"

#include "absl/strings/str_format.h"
#include "server/spec/text.h"

namespace wolff::server {

absl::Status ErrorAt(const std::string& place, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), absl::StrCat(place, ": ", status.message())};
}

std::string Printable(std::string_view text) {
  constexpr int kLongest = 80;
  std::string shown;
  for (int count = 0; !text.empty() && count < kLongest; ++count) {
    const char32_t character = TakeCharacter(text);
    if (IsControl(character)) {
      absl::StrAppendFormat(&shown, "\\u%04X", static_cast<int>(character));
    } else {
      AppendCharacter(character, shown);
    }
  }
  return text.empty() ? shown : shown + "...";
}

std::string InQuotes(std::string_view text) { return "'" + Printable(text) + "'"; }

}  // namespace wolff::server
