#pragma once

#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/run/plan.h"
#include "server/spec/job_tables.h"
#include "wolff/v1/input.pb.h"

namespace wolff::server {

// A job that is fit to run.
struct JobPlan {
  // With its defaults filled in, the seed apart. `samples` is absent only if another stop is set.
  v1::JobSpec spec;
  int run_count = 0;
  int chains_per_run = 0;
  // One for each of ShapeCount, in the order of the runs.
  std::vector<RunDescription> shapes;

  // The plan of a run with this run's shape. Its model, n, lattice, size and sites are the
  // run's, and its bytes are the largest found for that shape. Of the series it has only the
  // columns. For the kernel, move and series of the run itself, describe that run.
  const RunDescription& shape(int run) const { return shapes[run / (run_count / shapes.size())]; }
};

// Checks a spec from any source, limits included. An error is INVALID_ARGUMENT, and starts with
// the key at fault and a colon. Of a large sweep the engine checks only the extreme cases, so a
// formula that fails at some other point fails that run when it starts.
absl::StatusOr<JobPlan> PlanJob(v1::JobSpec spec, const JobTables& tables);

// The PreviewJob call, after PlanJob. `memory_of` gives the bytes by which so many coupled
// chains are admitted.
absl::StatusOr<v1::PreviewJobResponse> PreviewJob(const JobPlan& plan, const JobTables& tables,
                                                  int64_t (*memory_of)(const RunDescription&,
                                                                       int64_t));

// Draws a seed if the spec has none.
void DrawMissingSeed(v1::JobSpec& spec);

}  // namespace wolff::server
