#pragma once

#include <cmath>

#include "engine/stats/estimate.h"
#include "engine/stats/segment.h"

namespace wolff {

// The mean of independent values, with its error from their scatter.
class Average {
 public:
  void Add(double value) {
    if (values_.samples == 0) origin_ = value;
    const double deviation = value - origin_;
    values_ += {1, {deviation, deviation * deviation}};
  }

  double count() const { return values_.samples; }
  // NaN without values.
  double mean() const { return origin_ + values_.mean(); }
  // NaN with fewer than two.
  double error() const { return std::sqrt(std::abs(values_.variance()) / (count() - 1)); }

 private:
  double origin_ = 0;
  Segment values_;
};

}  // namespace wolff
