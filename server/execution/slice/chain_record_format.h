#pragma once

#include "absl/status/statusor.h"
#include "server/analysis/run_result.h"
#include "storage/codec.h"

namespace wolff::server {

// The stored form of what results are made from.
storage::Parts PackChainRecord(const ChainProgress& progress, const SeriesSummary& summary);

// DATA_LOSS if it is damaged. No parts at all are a chain that has not started.
absl::StatusOr<ChainRecord> UnpackChainRecord(const storage::Parts& parts);

}  // namespace wolff::server
