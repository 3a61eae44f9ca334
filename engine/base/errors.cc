#include "engine/base/errors.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"

namespace wolff {
namespace {

// Counts insertions, deletions, changes, and swaps of neighbours.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector distance(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& best = distance[i][j];
      if (i == 0 || j == 0) {
        best = i + j;
        continue;
      }
      best = std::min({distance[i - 1][j] + 1, distance[i][j - 1] + 1,
                       distance[i - 1][j - 1] + (a[i - 1] != b[j - 1] ? 1 : 0)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        best = std::min(best, distance[i - 2][j - 2] + 1);
      }
    }
  }
  return distance[a.size()][b.size()];
}

}  // namespace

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
