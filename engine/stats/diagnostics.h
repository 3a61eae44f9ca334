#pragma once

// Tests of whether chains are in equilibrium. Each takes chains that all have samples. The
// thresholds give a healthy column a false alarm about once in 10,000 runs.

#include "engine/stats/estimate.h"

namespace wolff {

struct Agreement {
  // Split R-hat: the spread of all the samples over the spread within half a chain.
  double r_hat = kUndefined;
  // Whether the halves of two or more replicas differ by more than their own noise allows.
  bool replicas_disagree = false;
};

Agreement CompareHalves(const Replicas& replicas, int column);

// Whether the column, averaged over the chains, starts far from where it ends or has a trend. The
// chains need not be of one system.
bool IsDrifting(const Replicas& chains, int column);

}  // namespace wolff
