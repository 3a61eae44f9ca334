#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "server/analysis/run_result.h"
#include "storage/runs.h"

namespace wolff::server {

// Of all the run's chains, in order. DATA_LOSS if one is damaged.
absl::StatusOr<std::vector<ChainRecord>> LoadChainRecords(storage::Connection& connection,
                                                          const v1::JobSpec& spec,
                                                          storage::RunKey run);

// The memory that those take, if each chain has so many columns and samples.
int64_t ChainRecordsBytes(const v1::JobSpec& spec, int64_t columns, int64_t samples);

}  // namespace wolff::server
