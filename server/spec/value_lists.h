#pragma once

// Lists and ranges. Commas or semicolons separate items. An item is a value, or the range
// FIRST:LAST:COUNT, which is evenly spaced, or FIRST:LAST:COUNT:log.

#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace wolff::server {

// The trimmed items. Brackets around the list and a separator after it are dropped.
std::vector<std::string_view> ListItems(std::string_view list);

// The same, where an item may itself be a list in brackets, which it keeps.
absl::StatusOr<std::vector<std::string_view>> NestedListItems(std::string_view list);

absl::StatusOr<std::vector<double>> ReadNumberList(std::string_view list);

// The inner values of a range are rounded.
absl::StatusOr<std::vector<int64_t>> ReadIntegerList(std::string_view list);

// A size is 64x64, 64X64, 64×64, 64*64, 64^2 or 64². A range moves all the sides together.
absl::StatusOr<std::vector<std::vector<int64_t>>> ReadSizeList(std::string_view list);

}  // namespace wolff::server
