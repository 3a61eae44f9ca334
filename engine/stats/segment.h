#pragma once

#include <cstddef>

#include "engine/stats/summary.h"

namespace wolff {

// Some samples of one column, as sums of their deviations from an origin.
struct Segment {
  double samples = 0;
  SeriesSummary::Sums sums;

  // From the origin.
  double mean() const { return sums.first / samples; }
  double variance() const { return sums.second / samples - mean() * mean(); }

  Segment& operator+=(const Segment& other) {
    samples += other.samples;
    sums.first += other.sums.first;
    sums.second += other.sums.second;
    return *this;
  }
};

inline size_t BlockCount(const SeriesSummary& chain) { return chain.columns()[0].blocks.size(); }

// The chain's blocks from `begin` up to `end`, measured from `origin`.
Segment SegmentOf(const SeriesSummary& chain, int column, size_t begin, size_t end, double origin);

}  // namespace wolff
