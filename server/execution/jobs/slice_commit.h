#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "server/execution/slice/slice.h"
#include "storage/chains.h"
#include "storage/jobs.h"
#include "storage/runs.h"

namespace wolff::server {

// The rows as a slice left them.
struct SliceOutcome {
  storage::JobRow job;
  storage::RunRow run;
  storage::ChainRow chain;
  // Whether the run fell short of its target error, so that all its chains are open again.
  bool run_reopened = false;
  // What the slice added.
  int64_t samples = 0;
  double cpu_seconds = 0;
  int64_t owner_stored_bytes = 0;
};

// Stores a slice's samples and state, or its failure, and ends the chain, run and job if they are
// done. ABORTED if the job has left `epoch`, or the chain has moved on since the task was made.
absl::StatusOr<SliceOutcome> CommitSlice(storage::Connection& connection, const SliceTask& task,
                                         int64_t epoch, const SliceResult& result);

}  // namespace wolff::server
