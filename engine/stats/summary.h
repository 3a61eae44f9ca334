#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace wolff {

// What the estimators need to know of one chain's series: under 3 kB for each column, however long
// the series is. It depends on the samples alone, bit for bit, and not on how they were cut into
// calls of Append. Not thread-safe.
class SeriesSummary {
 public:
  // Sums of the deviations from a column's origin, and of their squares.
  struct Sums {
    double first = 0;
    double second = 0;
  };
  // Level k describes the totals of successive groups of 2^k deviations.
  struct Level {
    double sum = 0;
    double squares = 0;
    double neighbor_products = 0;
    double front = 0;
    double back = 0;
  };
  struct Column {
    // The first sample. Measuring from it avoids cancellation in the variance.
    double origin = 0;
    // Samples that differ from the one before.
    int64_t changes = 0;
    // Of block_length() samples each, but for the last.
    std::vector<Sums> blocks;
    std::vector<Level> levels;
  };

  // Adds samples. The columns are equally long, and as many in every call that has samples.
  void Append(std::span<const std::vector<double>> columns);

  // Versioned and portable, but not checksummed.
  std::string Serialize() const;
  // DATA_LOSS unless the bytes have Serialize's form. No bytes at all are an empty summary.
  static absl::StatusOr<SeriesSummary> Parse(std::string_view bytes);

  int64_t samples() const { return samples_; }
  // Empty until the first sample.
  const std::vector<Column>& columns() const { return columns_; }
  // A power of two. Blocks merge in pairs as the series grows, so that their number is bounded.
  int64_t block_length() const;

 private:
  int64_t samples_ = 0;
  std::vector<Column> columns_;
};

}  // namespace wolff
