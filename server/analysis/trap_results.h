#pragma once

#include <span>

#include "server/analysis/run_result.h"

namespace wolff::server {

// Reports what came of the chains' starts, ladders and walks, with the warnings `metastable` and
// `few_round_trips`.
void FillTrapResults(const RunDescription& plan, std::span<const ChainRecord> chains,
                     v1::RunResult& result);

// The visits to each site of a ladder's rung or of a walk, from one sample to the next; else 0.
double EnsembleSweepsPerSample(const ChainProgress& progress);

}  // namespace wolff::server
