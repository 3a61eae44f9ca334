#pragma once

// From a stored unit to the task of its next slice.

#include "absl/status/status.h"
#include "server/execution/jobs/stored_unit.h"
#include "server/execution/slice/slice.h"

namespace wolff::server {

// Completes a task that has its key, spec, tables and seconds, and returns the unit's stored state.
absl::StatusOr<UnitState> LoadTask(storage::Connection& connection, SliceTask& task);

// Sets where each of the task's chains starts and stops, and the time that they may take.
void SetLimits(const StoredUnit& unit, SliceTask& task);

}  // namespace wolff::server
