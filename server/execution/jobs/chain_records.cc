#include "server/execution/jobs/chain_records.h"

#include <algorithm>
#include <bit>

#include "common/status_macros.h"
#include "server/execution/slice/chain_record_format.h"
#include "server/spec/sweep.h"
#include "storage/chains.h"

namespace wolff::server {

absl::StatusOr<std::vector<ChainRecord>> LoadChainRecords(storage::Connection& connection,
                                                          const v1::JobSpec& spec,
                                                          storage::RunKey run) {
  std::vector<ChainRecord> records(ChainsPerRun(spec));
  for (int chain = 0; chain < std::ssize(records); ++chain) {
    WOLFF_ASSIGN_OR_RETURN(
        const storage::Parts parts,
        storage::LoadState(connection, {run.job, run.run, chain}, storage::StateKind::kSummary));
    WOLFF_ASSIGN_OR_RETURN(records[chain], UnpackChainRecord(parts));
  }
  return records;
}

int64_t ChainRecordsBytes(const v1::JobSpec& spec, int64_t columns, int64_t samples) {
  const int64_t column =
      128 + std::min<int64_t>(samples, 128) * sizeof(SeriesSummary::Sums) +
      std::bit_width(static_cast<uint64_t>(samples)) * sizeof(SeriesSummary::Level);
  // The estimators keep a block of each chain too.
  return ChainsPerRun(spec) * (1024 + columns * (column + 64));
}

}  // namespace wolff::server
