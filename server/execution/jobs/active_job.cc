#include "server/execution/jobs/active_job.h"

#include "common/status_macros.h"
#include "server/spec/sweep.h"
#include "storage/users.h"

namespace wolff::server {

absl::StatusOr<ActiveJob> LoadActiveJob(storage::Connection& connection, const StoredJob& job) {
  WOLFF_ASSIGN_OR_RETURN(const auto runs, storage::LoadRuns(connection, job.row.id));
  WOLFF_ASSIGN_OR_RETURN(const auto saved, storage::LoadChains(connection, job.row.id));
  WOLFF_ASSIGN_OR_RETURN(const storage::Usage usage, storage::LoadUsage(connection, job.row.owner));
  ActiveJob active = {.id = job.row.id,
                      .epoch = job.row.epoch,
                      .owner = job.row.owner,
                      .owner_stored_bytes = usage.stored_bytes,
                      .spec = std::make_shared<const v1::JobSpec>(job.spec)};
  const int chains = ChainsPerRun(job.spec);
  auto next_saved = saved.begin();
  for (const storage::RunRow& run : runs) {
    for (int index = 0; index < chains; ++index) {
      storage::ChainRow chain = {.key = {run.key.job, run.key.run, index}};
      if (next_saved != saved.end() && next_saved->key == chain.key) chain = *next_saved++;
      if (chain.state != storage::ChainState::kOpen) continue;
      active.open_chains.push_back({chain.key, run.memory_bytes, chain.deaths});
    }
  }
  return active;
}

}  // namespace wolff::server
