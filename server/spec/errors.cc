#include "server/spec/errors.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "server/spec/text.h"

namespace wolff::server {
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

std::string NearestWord(std::string_view word, const std::vector<std::string>& candidates) {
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

}  // namespace wolff::server
