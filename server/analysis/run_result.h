#pragma once

#include <span>

#include "engine/run/plan.h"
#include "engine/run/simulation.h"
#include "engine/stats/summary.h"
#include "wolff/v1/results.pb.h"

namespace wolff::server {

// What a chain has committed. Default-constructed if it has not started.
struct ChainRecord {
  ChainProgress progress;
  SeriesSummary summary;
};

// Completes `result`, in which the caller has set job_id, point, state, status_message, owner,
// cpu_seconds, program_version and instruction_set. `chains` holds all of the run's chains, in
// order. It reads no series, and takes about 0.2 ms for each chain: call it when a result is asked
// for or a run ends, and not at each commit. Thread-safe.
void FillRunResult(const v1::JobSpec& spec, const RunDescription& plan,
                   std::span<const ChainRecord> chains, v1::RunResult& result);

}  // namespace wolff::server
