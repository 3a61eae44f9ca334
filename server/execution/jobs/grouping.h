#pragma once

// Which chains of a new job form units.

#include <cstdint>
#include <vector>

#include "server/spec/job_plan.h"
#include "storage/units.h"

namespace wolff::server {

// The runs of a ladder, a walk or a ramp have a unit for each chain. Otherwise no series depends on
// the units, and it bundles a run's short chains, which saves a lease and a commit for each, if
// that leaves units enough for a large cluster. No bundle needs over `thread_memory_bytes`. Returns
// only the units of several chains, with 0 for their job.
std::vector<storage::UnitRow> GroupChains(const JobPlan& plan, int64_t thread_memory_bytes);

}  // namespace wolff::server
