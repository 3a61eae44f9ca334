#include "server/base/text.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"

namespace wolff::server {

std::string Abbreviate(std::string_view text, size_t limit) {
  if (text.size() <= limit) return std::string(text);
  while (limit > 0 && (text[limit] & 0xc0) == 0x80) --limit;
  return std::string(text.substr(0, limit)) + "...";
}

std::optional<int64_t> ParseBytes(std::string_view text) {
  const std::string lower = absl::AsciiStrToLower(std::string(text));
  absl::string_view rest = absl::StripAsciiWhitespace(lower);
  const double base = absl::ConsumeSuffix(&rest, "ib") ? 1024 : 1000;
  if (base == 1000) absl::ConsumeSuffix(&rest, "b");
  // No prefix is npos + 1, the power 0.
  const size_t power = rest.empty() ? 0 : std::string_view("kmgtp").find(rest.back()) + 1;
  if (power > 0) rest.remove_suffix(1);
  double number = 0;
  if (!absl::SimpleAtod(rest, &number) || (base == 1024 && power == 0)) return std::nullopt;
  number *= std::pow(base, power);
  if (!(number >= 0 && number < 9e18)) return std::nullopt;
  return std::llround(number);
}

std::string RoughDuration(double seconds) {
  constexpr std::pair<const char*, double> kUnits[] = {
      {"years", 3.156e7}, {"days", 86400}, {"hours", 3600}, {"minutes", 60}};
  for (const auto& [name, length] : kUnits) {
    if (seconds >= 2 * length) return absl::StrFormat("%.0f %s", seconds / length, name);
  }
  return absl::StrFormat("%.0f seconds", std::max(seconds, 2.0));
}

}  // namespace wolff::server
