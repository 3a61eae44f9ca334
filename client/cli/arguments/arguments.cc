#include "client/cli/arguments/arguments.h"

#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/base/failure.h"
#include "client/cli/base/text.h"

namespace wolff::cli {
namespace {

constexpr int kMaxIndex = 1'000'000;

int64_t ParseInteger(const std::string& text, const std::string& flag, int64_t min, int64_t max) {
  double value = 0;
  if (!absl::SimpleAtod(text, &value) || value != std::floor(value) || value < min || value > max) {
    Refuse("--", flag, ": must be a whole number from ", FormatCount(min), " to ", FormatCount(max),
           ", but is '", text, "'");
  }
  return static_cast<int64_t>(value);
}

}  // namespace

std::string Arguments::Text(const std::string& flag, const std::string& fallback) const {
  return Has(flag) ? flags.at(flag).back() : fallback;
}

std::vector<std::string> Arguments::Repeated(const std::string& flag) const {
  return Has(flag) ? flags.at(flag) : std::vector<std::string>();
}

std::vector<std::string> Arguments::List(const std::string& flag) const {
  std::vector<std::string> items;
  for (const std::string& value : Repeated(flag)) {
    for (const absl::string_view item : absl::StrSplit(value, ',', absl::SkipWhitespace())) {
      items.emplace_back(absl::StripAsciiWhitespace(item));
    }
  }
  return items;
}

std::optional<double> Arguments::Number(const std::string& flag) const {
  if (!Has(flag)) return std::nullopt;
  return ParseNumber(Text(flag), flag);
}

std::optional<int64_t> Arguments::Integer(const std::string& flag, int64_t min, int64_t max) const {
  if (!Has(flag)) return std::nullopt;
  return ParseInteger(Text(flag), flag, min, max);
}

int Arguments::Index(const std::string& flag) const {
  return static_cast<int>(Integer(flag, 0, kMaxIndex).value_or(0));
}

std::vector<int> Arguments::Indices(const std::string& flag) const {
  std::set<int> indices;
  for (const std::string& item : List(flag)) {
    const size_t dash = item.find('-', 1);
    const int64_t first = ParseInteger(item.substr(0, dash), flag, 0, kMaxIndex);
    const int64_t last = dash == std::string::npos
                             ? first
                             : ParseInteger(item.substr(dash + 1), flag, first, kMaxIndex);
    for (int64_t index = first; index <= last; ++index) indices.insert(static_cast<int>(index));
  }
  return {indices.begin(), indices.end()};
}

std::string Arguments::OneOf(const std::vector<std::string>& choices) const {
  std::string given;
  for (const std::string& choice : choices) {
    if (!Has(choice)) continue;
    if (!given.empty()) Refuse("give either --", given, " or --", choice, ", not both");
    given = choice;
  }
  return given;
}

double ParseNumber(const std::string& text, const std::string& flag) {
  const size_t slash = text.find('/');
  double numerator = 0;
  double denominator = 1;
  if (!absl::SimpleAtod(text.substr(0, slash), &numerator) ||
      (slash != std::string::npos && !absl::SimpleAtod(text.substr(slash + 1), &denominator)) ||
      !std::isfinite(numerator / denominator)) {
    Refuse("--", flag, ": must be a number such as 2.5, 1e-3 or 15/8, but is '", text, "'");
  }
  return numerator / denominator;
}

Range ParseRange(const std::string& text, const std::string& flag) {
  const std::vector<std::string> ends = absl::StrSplit(text, ':');
  if (ends.size() > 2 || text.empty()) {
    Refuse("--", flag, ": must be MIN:MAX, MIN:, :MAX or one number, but is '", text, "'");
  }
  Range range;
  if (!ends.front().empty()) range.min = ParseNumber(ends.front(), flag);
  if (!ends.back().empty()) range.max = ParseNumber(ends.back(), flag);
  if (range.min && range.max && *range.min > *range.max) {
    Refuse("--", flag, ": the smaller end comes first, but the range is '", text, "'");
  }
  return range;
}

}  // namespace wolff::cli
