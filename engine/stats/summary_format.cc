// A serialised summary is little-endian 64-bit words: the version, the numbers of samples and of
// columns, then each column's fields in order. The counts of blocks and levels follow from those.

#include <bit>
#include <cstring>

#include "absl/status/status.h"
#include "engine/stats/summary.h"

namespace wolff {
namespace {

static_assert(std::endian::native == std::endian::little);
static_assert(sizeof(SeriesSummary::Sums) == 16 && sizeof(SeriesSummary::Level) == 40);

constexpr int64_t kSummaryVersion = 1;
constexpr int64_t kMaxSummarySamples = int64_t{1} << 60;
constexpr int64_t kMaxSummaryColumns = int64_t{1} << 20;

struct SummaryHeader {
  int64_t version = 0;
  int64_t samples = 0;
  int64_t columns = 0;
};

template <typename T>
void PutItems(const T* items, size_t count, std::string& bytes) {
  bytes.append(reinterpret_cast<const char*>(items), count * sizeof(T));
}

template <typename T>
bool TakeItems(std::string_view& bytes, T* items, size_t count) {
  if (bytes.size() < count * sizeof(T)) return false;
  std::memcpy(items, bytes.data(), count * sizeof(T));
  bytes.remove_prefix(count * sizeof(T));
  return true;
}

bool IsPlausible(const SummaryHeader& header, size_t bytes_left) {
  return header.version == kSummaryVersion && header.samples >= 0 &&
         header.samples <= kMaxSummarySamples && header.columns >= 0 &&
         header.columns <= kMaxSummaryColumns && (header.samples == 0) == (header.columns == 0) &&
         header.columns * sizeof(SeriesSummary::Level) <= bytes_left;
}

}  // namespace

std::string SeriesSummary::Serialize() const {
  std::string bytes;
  const SummaryHeader header{kSummaryVersion, samples_, static_cast<int64_t>(columns_.size())};
  PutItems(&header, 1, bytes);
  for (const Column& column : columns_) {
    PutItems(&column.origin, 1, bytes);
    PutItems(&column.changes, 1, bytes);
    PutItems(column.blocks.data(), column.blocks.size(), bytes);
    PutItems(column.levels.data(), column.levels.size(), bytes);
  }
  return bytes;
}

absl::StatusOr<SeriesSummary> SeriesSummary::Parse(std::string_view bytes) {
  const auto damaged = [] { return absl::DataLossError("a chain's summary is damaged"); };
  SeriesSummary summary;
  if (bytes.empty()) return summary;
  SummaryHeader header;
  if (!TakeItems(bytes, &header, 1) || !IsPlausible(header, bytes.size())) return damaged();
  summary.samples_ = header.samples;
  summary.columns_.resize(header.columns);
  const int64_t length = summary.block_length();
  for (Column& column : summary.columns_) {
    column.blocks.resize((header.samples + length - 1) / length);
    column.levels.resize(std::bit_width(static_cast<uint64_t>(header.samples)));
    if (!TakeItems(bytes, &column.origin, 1) || !TakeItems(bytes, &column.changes, 1) ||
        !TakeItems(bytes, column.blocks.data(), column.blocks.size()) ||
        !TakeItems(bytes, column.levels.data(), column.levels.size()) || column.changes < 0 ||
        column.changes >= header.samples) {
      return damaged();
    }
  }
  if (!bytes.empty()) return damaged();
  return summary;
}

}  // namespace wolff
