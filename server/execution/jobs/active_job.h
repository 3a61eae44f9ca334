#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/execution/jobs/stored_job.h"
#include "server/execution/jobs/unit_span.h"

namespace wolff::server {

// What the scheduler needs to know of a job that has work left.
struct ActiveJob {
  // One unit, or several that are alike.
  struct Unit {
    UnitSpan span;
    int64_t memory_bytes = 0;
    // As in storage::ChainRow.
    int deaths = 0;
  };

  int64_t id = 0;
  int64_t epoch = 0;
  std::string owner;
  int64_t owner_stored_bytes = 0;
  std::shared_ptr<const v1::JobSpec> spec;
  // In order.
  std::vector<Unit> open_units;
};

absl::StatusOr<ActiveJob> LoadActiveJob(storage::Connection& connection, const StoredJob& job);

}  // namespace wolff::server
