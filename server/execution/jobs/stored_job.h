#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "storage/jobs.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

struct StoredJob {
  storage::JobRow row;
  v1::JobSpec spec;
};

// NOT_FOUND unless the text is a job's number.
absl::StatusOr<int64_t> ParseJobId(const std::string& text);

// DATA_LOSS if it is damaged.
absl::StatusOr<v1::JobSpec> LoadJobSpec(storage::Connection& connection, int64_t id);
absl::Status SaveJobSpec(storage::Connection& connection, int64_t id, const v1::JobSpec& spec);
absl::StatusOr<StoredJob> LoadStoredJob(storage::Connection& connection, int64_t id);

// The time in the database's unit.
int64_t NowMicros();

}  // namespace wolff::server
