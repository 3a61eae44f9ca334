#include "engine/base/errors.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "common/edit_distance.h"

namespace wolff {

std::string NearestWord(std::string_view word, std::span<const std::string> candidates) {
  constexpr size_t kLongest = 64;
  if (word.size() > kLongest) return "";
  std::string nearest;
  const size_t tolerance = word.size() / 3;
  size_t least = tolerance + 1;
  for (const std::string& candidate : candidates) {
    size_t distance = EditDistance(word, candidate);
    const bool abbreviates = std::min(word.size(), candidate.size()) >= 4 &&
                             (candidate.starts_with(word) || word.starts_with(candidate));
    if (abbreviates) distance = std::min(distance, tolerance);
    if (distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string UnknownChoice(std::string_view given, std::span<const std::string> choices) {
  constexpr size_t kLongestShown = 40;
  const std::string shown(given.substr(0, kLongestShown));
  const std::string nearest = NearestWord(given, choices);
  return absl::StrCat("unknown name '", absl::CHexEscape(shown), "'",
                      nearest.empty() ? "" : absl::StrCat(" (did you mean ", nearest, "?)"),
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
