#include "engine/run/errors.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"

namespace wolff {
namespace {

size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string UnknownChoice(std::string_view given, std::span<const std::string> choices) {
  constexpr size_t kLongestShown = 40;
  const std::string shown(given.substr(0, kLongestShown));
  const auto distance = [&](const std::string& choice) { return EditDistance(shown, choice); };
  const auto nearest = std::ranges::min_element(choices, {}, distance);
  const bool close =
      nearest != choices.end() && distance(*nearest) <= 2 && 2 * distance(*nearest) < shown.size();
  return absl::StrCat("unknown name '", absl::CHexEscape(shown), "'",
                      close ? absl::StrCat(" (did you mean ", *nearest, "?)") : "",
                      "; the choices are ", absl::StrJoin(choices, ", "));
}

absl::Status CheckChoice(const char* key, const std::string& given,
                         std::initializer_list<std::string> choices) {
  if (given.empty() || std::ranges::find(choices, given) != choices.end()) return absl::OkStatus();
  return BadValue(key, UnknownChoice(given, choices));
}

absl::Status CheckEnergy(const char* key, double energy, const RunConfig& config) {
  if (std::abs(energy) <= kLargestEnergy * std::min(1.0, config.temperature))
    return absl::OkStatus();
  return BadValue(key, "must be finite, and at most ", kLargestEnergy,
                  " both alone and over the temperature, but is ", energy);
}

}  // namespace wolff
