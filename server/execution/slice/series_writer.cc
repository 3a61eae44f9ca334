#include "server/execution/slice/series_writer.h"

#include "storage/codec.h"

namespace wolff::server {

void SeriesWriter::Add(int64_t first, std::span<const std::vector<double>> columns) {
  if (kept_.stride == 1) return chunks_.push_back(storage::EncodeChunk(columns));
  if (!kept_.any()) return;
  held_.resize(columns.size());
  for (int64_t i = kept_.Among(first) * kept_.stride - first; i < std::ssize(columns[0]);
       i += kept_.stride) {
    for (size_t c = 0; c < columns.size(); ++c) held_[c].push_back(columns[c][i]);
    if (std::ssize(held_[0]) == chunk_samples_) Flush();
  }
}

void SeriesWriter::Flush() {
  if (held_.empty() || held_[0].empty()) return;
  chunks_.push_back(storage::EncodeChunk(held_));
  for (std::vector<double>& column : held_) column.clear();
}

}  // namespace wolff::server
