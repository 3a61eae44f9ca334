#include "client/cli/arguments/suggestion.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace wolff::cli {
namespace {

// Insertions, deletions, replacements and swaps of neighbours.
size_t TypingErrors(const std::string& a, const std::string& b) {
  std::vector errors(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      size_t& best = errors[i][j] = std::max(i, j);
      if (i == 0 || j == 0) continue;
      best = std::min({errors[i - 1][j] + 1, errors[i][j - 1] + 1,
                       errors[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        best = std::min(best, errors[i - 2][j - 2] + 1);
      }
    }
  }
  return errors[a.size()][b.size()];
}

std::string Bare(const std::string& word) {
  return absl::AsciiStrToLower(word.substr(std::min(word.find_first_not_of('-'), word.size())));
}

}  // namespace

std::string DidYouMean(const std::string& typed, const std::vector<std::string>& known) {
  const std::string word = Bare(typed);
  std::string suggestion;
  size_t fewest = (word.size() + 1) / 3 + 1;
  for (const std::string& candidate : known) {
    const bool abbreviates = word.size() >= 3 && Bare(candidate).starts_with(word);
    const size_t errors = std::min(TypingErrors(word, Bare(candidate)), abbreviates ? 1 : fewest);
    if (errors < fewest) {
      fewest = errors;
      suggestion = candidate;
    }
  }
  return suggestion.empty() ? "" : "; did you mean " + suggestion + "?";
}

}  // namespace wolff::cli
