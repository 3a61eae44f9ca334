#include "client/cli/arguments/suggestion.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/edit_distance.h"

namespace wolff::cli {
namespace {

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
    const size_t errors = std::min(EditDistance(word, Bare(candidate)), abbreviates ? 1 : fewest);
    if (errors < fewest) {
      fewest = errors;
      suggestion = candidate;
    }
  }
  return suggestion.empty() ? "" : "; did you mean " + suggestion + "?";
}

}  // namespace wolff::cli
