#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace wolff::server {

// The numbers of a text table, before their meaning is known.
struct TableRows {
  // The last title or comment before the numbers that has a name for each column, if any does.
  std::vector<std::string> header;
  int columns = 0;
  // Row by row. All are finite.
  std::vector<double> numbers;
  // The line of each row, from 1.
  std::vector<uint32_t> lines;
};

// Reads rows of numbers separated by blanks, tabs, commas or semicolons, from a file as it was
// saved. Skips comments, blank rows, and titles above the numbers. There is at least one row.
absl::StatusOr<TableRows> ReadTableRows(std::string bytes);

}  // namespace wolff::server
