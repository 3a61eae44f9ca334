#pragma once

#include <span>

#include "engine/stats/estimate.h"
#include "server/analysis/run_result.h"

namespace wolff::server {

// Says why the estimates, one for each of the plan's observables, may be wrong: at most one
// sentence for each kind of fault. The rest of `result` is filled in.
void AddWarnings(const v1::JobSpec& spec, const RunDescription& plan,
                 std::span<const ChainRecord> chains, std::span<const Estimate> estimates,
                 v1::RunResult& result);

// Once the run has ended.
void WarnOfUnsampledChains(std::span<const ChainRecord> chains, v1::RunResult& result);

}  // namespace wolff::server
