#pragma once

#include <vector>

#include "absl/status/status.h"
#include "server/execution/scheduler/crash_ledger.h"
#include "server/execution/scheduler/scheduler.h"

namespace wolff::server {

// Holds the last server's death against the suspects, sets aside those that it has happened to
// again and again, and gives all the active jobs to the scheduler.
absl::Status Recover(storage::Database& database, const std::vector<CrashLedger::Suspect>& suspects,
                     Scheduler& scheduler);

}  // namespace wolff::server
