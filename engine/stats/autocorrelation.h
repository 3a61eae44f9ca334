#pragma once

#include "engine/stats/estimate.h"

namespace wolff {

// An integrated autocorrelation time, in samples. NaN for a constant or very short series.
struct Autocorrelation {
  double tau = kUndefined;
  double error = kUndefined;
  // False if the series is too short for its window, so that `tau` may be much too small.
  bool converged = false;
};

// Sums a column's autocorrelation function about the replicas' common mean, with a weight of 1 up
// to a lag b that falls linearly to 0 at 2b. b is the first power of two that is at least 3 tau,
// that cuts off less than its own noise, and whose sum no wider window contradicts. Every replica
// has samples.
Autocorrelation MeasureAutocorrelation(const Replicas& replicas, int column);

}  // namespace wolff
