#include "engine/stats/summary.h"

#include <algorithm>
#include <array>
#include <bit>

namespace wolff {
namespace {

using Column = SeriesSummary::Column;

// Samples handled at a time, so that they stay in the first-level cache.
constexpr size_t kBatch = 1024;

int64_t BlockLength(int64_t samples, size_t columns) {
  // A correlation function has hundreds of columns.
  const int64_t max_blocks = columns > 32 ? 64 : 128;
  const auto needed = static_cast<uint64_t>((samples + max_blocks - 1) / max_blocks);
  return static_cast<int64_t>(std::bit_ceil(needed));
}

void MergeBlockPairs(std::vector<SeriesSummary::Sums>& blocks) {
  for (size_t i = 0; i < blocks.size() / 2; ++i) {
    blocks[i] = {blocks[2 * i].first + blocks[2 * i + 1].first,
                 blocks[2 * i].second + blocks[2 * i + 1].second};
  }
  blocks.resize(blocks.size() / 2);
}

void AddToLastBlock(std::span<const double> deviations, Column& column) {
  SeriesSummary::Sums sums = column.blocks.back();
  double previous = column.levels.empty() ? 0 : column.levels[0].back;
  int64_t changes = 0;
  for (const double deviation : deviations) {
    sums.first += deviation;
    sums.second += deviation * deviation;
    changes += deviation != previous ? 1 : 0;
    previous = deviation;
  }
  column.blocks.back() = sums;
  column.changes += changes;
}

// Adds `values` to a level that holds `count` already, and overwrites them with the totals of the
// pairs that they complete, which it returns.
std::span<double> AddToLevel(std::span<double> values, int64_t count, SeriesSummary::Level& level) {
  SeriesSummary::Level sums = level;
  if (count == 0) sums.front = values[0];
  size_t pairs = 0;
  for (const double value : values) {
    sums.sum += value;
    sums.squares += value * value;
    sums.neighbor_products += value * sums.back;
    if (count++ % 2 == 1) values[pairs++] = sums.back + value;
    sums.back = value;
  }
  level = sums;
  return values.first(pairs);
}

// `values` follow `samples` others, and all belong to the column's last block.
void AddBatch(std::span<const double> values, int64_t samples, Column& column) {
  if (samples == 0) column.origin = values[0];
  std::array<double, kBatch> buffer;
  std::span<double> totals(buffer.data(), values.size());
  for (size_t i = 0; i < values.size(); ++i) totals[i] = values[i] - column.origin;
  AddToLastBlock(totals, column);
  for (size_t k = 0; !totals.empty(); ++k) {
    if (k == column.levels.size()) column.levels.emplace_back();
    totals = AddToLevel(totals, samples >> k, column.levels[k]);
  }
}

}  // namespace

int64_t SeriesSummary::block_length() const { return BlockLength(samples_, columns_.size()); }

void SeriesSummary::Append(std::span<const std::vector<double>> columns) {
  if (columns.empty() || columns[0].empty()) return;
  if (samples_ == 0) columns_.resize(columns.size());
  for (size_t done = 0; done < columns[0].size();) {
    const int64_t length = BlockLength(samples_ + 1, columns_.size());
    const bool merge = length != block_length();
    const int64_t filled = samples_ % length;
    const size_t count =
        std::min({columns[0].size() - done, static_cast<size_t>(length - filled), kBatch});
    for (size_t c = 0; c < columns_.size(); ++c) {
      if (merge) MergeBlockPairs(columns_[c].blocks);
      if (filled == 0) columns_[c].blocks.emplace_back();
      AddBatch(std::span(columns[c]).subspan(done, count), samples_, columns_[c]);
    }
    samples_ += static_cast<int64_t>(count);
    done += count;
  }
}

}  // namespace wolff
