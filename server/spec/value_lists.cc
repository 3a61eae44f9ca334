#include "server/spec/value_lists.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "common/status_macros.h"
#include "server/spec/errors.h"
#include "server/spec/limits.h"
#include "server/spec/numbers.h"
#include "server/spec/text.h"

namespace wolff::server {
namespace {

using Sides = std::vector<int64_t>;

struct RangeText {
  std::string_view first;
  std::string_view last;
  int64_t count = 0;
  bool logarithmic = false;
};

absl::StatusOr<RangeText> SplitRange(std::string_view text) {
  std::vector<std::string_view> parts = SplitAt(text, ":");
  const auto is_log = [](std::string_view part) { return LowerCase(Trimmed(part)) == "log"; };
  const size_t logs = std::erase_if(parts, is_log);
  const absl::StatusOr<int64_t> count = ReadInteger(parts.size() == 3 ? parts[2] : "");
  if (!count.ok() || *count < 2 || logs > 1) {
    return BadInput(
        InQuotes(text), " is not a range; write FIRST:LAST:COUNT or ",
        "FIRST:LAST:COUNT:log, where COUNT is the number of values (2 or more), not a step");
  }
  return RangeText{parts[0], parts[1], *count, logs == 1};
}

// The value at `index` of a range from `first` to `last`.
absl::StatusOr<double> Between(double first, double last, const RangeText& range, int64_t index) {
  if (range.logarithmic && !((first > 0 && last > 0) || (first < 0 && last < 0))) {
    return BadInput("a logarithmic range cannot reach or cross 0; list 0 beside it, as ",
                    "0, 1e-3:1:4:log");
  }
  if (index == 0) return first;
  if (index == range.count - 1) return last;
  const long double part = static_cast<long double>(index) / (range.count - 1);
  const long double value = range.logarithmic
                                ? first * std::pow(static_cast<long double>(last) / first, part)
                                : first * (1 - part) + last * part;
  // Drops the rounding noise, so that a range holds the numbers that one would have typed.
  if (!range.logarithmic && std::abs(value) < 1e-15 * std::abs(first)) return 0.0;
  return ReadNumber(absl::StrFormat("%.14g", static_cast<double>(value)));
}

absl::StatusOr<int64_t> Between(int64_t first, int64_t last, const RangeText& range,
                                int64_t index) {
  WOLFF_ASSIGN_OR_RETURN(const double value, Between(static_cast<double>(first),
                                                     static_cast<double>(last), range, index));
  return ReadInteger(NumberText(std::round(value)));
}

absl::StatusOr<Sides> Between(const Sides& first, const Sides& last, const RangeText& range,
                              int64_t index) {
  if (first.size() != last.size()) {
    return BadInput("both ends of a range need the same number of sides, as in 8x8:64x64:4:log");
  }
  Sides sides(first.size());
  for (size_t axis = 0; axis < sides.size(); ++axis) {
    WOLFF_ASSIGN_OR_RETURN(sides[axis], Between(first[axis], last[axis], range, index));
  }
  return sides;
}

absl::StatusOr<Sides> ReadSides(std::string_view text) {
  const std::string plain = absl::StrReplaceAll(
      LowerCase(text), {{"×", "x"}, {"**", "^"}, {"*", "x"}, {"²", "^2"}, {"³", "^3"}});
  const auto refuse = [&] {
    return BadInput(InQuotes(text), " is not a size; write whole numbers of cells, such as 20, ",
                    "64x64 or 16^3, with at most ", kMaxAxes, " axes");
  };
  Sides sides;
  for (const std::string_view factor : SplitAt(plain, "x")) {
    const std::vector<std::string_view> parts = SplitAt(factor, "^");
    const absl::StatusOr<int64_t> side = ReadInteger(parts[0]);
    const absl::StatusOr<int64_t> axes = ReadInteger(parts.size() == 1 ? "1" : parts[1]);
    if (parts.size() > 2 || !side.ok() || !axes.ok()) return refuse();
    if (*axes < 1 || *axes > kMaxAxes - std::ssize(sides)) return refuse();
    sides.insert(sides.end(), *axes, *side);
  }
  return sides;
}

template <typename Value>
absl::StatusOr<std::vector<Value>> ReadList(std::string_view list,
                                            absl::StatusOr<Value> (*read)(std::string_view)) {
  const auto too_many = [] { return BadInput("has more than ", kMaxRunsPerJob, " values"); };
  std::vector<Value> values;
  for (const std::string_view item : ListItems(list)) {
    if (item.find(':') == item.npos) {
      if (std::ssize(values) == kMaxRunsPerJob) return too_many();
      WOLFF_ASSIGN_OR_RETURN(values.emplace_back(), read(item));
      continue;
    }
    WOLFF_ASSIGN_OR_RETURN(const RangeText range, SplitRange(item));
    if (range.count > kMaxRunsPerJob - std::ssize(values)) return too_many();
    WOLFF_ASSIGN_OR_RETURN(const Value first, read(range.first));
    WOLFF_ASSIGN_OR_RETURN(const Value last, read(range.last));
    for (int64_t i = 0; i < range.count; ++i) {
      WOLFF_ASSIGN_OR_RETURN(values.emplace_back(), Between(first, last, range, i));
    }
  }
  if (values.empty()) return BadInput("has no value");
  return values;
}

absl::StatusOr<std::vector<std::string_view>> OutermostItems(std::string_view list) {
  std::vector<std::string_view> items;
  int depth = 0;
  size_t start = 0;
  for (size_t i = 0; i < list.size() && depth >= 0; ++i) {
    depth += list[i] == '[' ? 1 : list[i] == ']' ? -1 : 0;
    if (depth != 0 || (list[i] != ',' && list[i] != ';')) continue;
    items.push_back(Trimmed(list.substr(start, i - start)));
    start = i + 1;
  }
  if (depth != 0) return BadInput("the brackets in ", InQuotes(list), " do not pair up");
  if (!Trimmed(list.substr(start)).empty()) items.push_back(Trimmed(list.substr(start)));
  return items;
}

}  // namespace

std::vector<std::string_view> ListItems(std::string_view list) {
  list = Trimmed(list);
  if (list.starts_with('[') && list.ends_with(']')) list = list.substr(1, list.size() - 2);
  std::vector<std::string_view> items = SplitAt(list, ",;");
  std::transform(items.begin(), items.end(), items.begin(), Trimmed);
  if (items.back().empty()) items.pop_back();
  return items;
}

absl::StatusOr<std::vector<std::string_view>> NestedListItems(std::string_view list) {
  WOLFF_ASSIGN_OR_RETURN(std::vector<std::string_view> items, OutermostItems(list));
  if (Trimmed(list).starts_with('[') && Trimmed(list).ends_with(']') && items.size() == 1) {
    return OutermostItems(items[0].substr(1, items[0].size() - 2));
  }
  return items;
}

absl::StatusOr<std::vector<double>> ReadNumberList(std::string_view list) {
  return ReadList(list, ReadNumber);
}

absl::StatusOr<std::vector<int64_t>> ReadIntegerList(std::string_view list) {
  return ReadList(list, ReadInteger);
}

absl::StatusOr<std::vector<Sides>> ReadSizeList(std::string_view list) {
  return ReadList(list, ReadSides);
}

}  // namespace wolff::server
