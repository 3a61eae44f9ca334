#include "engine/stats/segment.h"

#include <algorithm>

namespace wolff {

Segment SegmentOf(const SeriesSummary& chain, int column, size_t begin, size_t end, double origin) {
  const SeriesSummary::Column& data = chain.columns()[column];
  const int64_t length = chain.block_length();
  Segment segment;
  for (size_t i = begin; i < end; ++i) segment += {0, data.blocks[i]};
  segment.samples = std::min<int64_t>(end * length, chain.samples()) - begin * length;
  const double shift = data.origin - origin;
  segment.sums.second += shift * (2 * segment.sums.first + segment.samples * shift);
  segment.sums.first += segment.samples * shift;
  return segment;
}

}  // namespace wolff
