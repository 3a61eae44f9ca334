#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// A table in the order in which it was sent, with what its errors need to point at the source.
struct SourceTable {
  v1::Table table;
  // The line of each row; empty if the table came as numbers.
  std::vector<uint32_t> lines;
  // What the source calls site 0.
  int index_base = 0;
};

// Reads an edge list (site, site and an optional weight), a field table (a site and its field, or
// one field a line for all sites in order) or a configuration. A header may put the columns in
// another order.
absl::StatusOr<SourceTable> ReadTableText(std::string bytes, v1::Table::Kind kind,
                                          std::optional<int> index_base);

}  // namespace wolff::server
