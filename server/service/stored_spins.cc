#include "server/service/stored_spins.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/analysis/job_settings.h"
#include "server/execution/jobs/result_store.h"
#include "server/execution/jobs/stored_job.h"
#include "server/execution/jobs/table_store.h"
#include "server/execution/jobs/unit_task.h"
#include "server/execution/slice/slice_runner.h"
#include "server/service/job_view.h"
#include "server/service/memory_loans.h"
#include "server/spec/errors.h"
#include "server/spec/limits.h"
#include "server/spec/start_key.h"
#include "server/spec/sweep.h"

namespace wolff::server {
namespace {

// All the chains that share a checkpoint are restored together.
absl::StatusOr<int64_t> BytesToRestore(const Backend& backend, const v1::JobSpec& spec,
                                       const storage::UnitRow& unit) {
  int64_t bytes = 0;
  for (const storage::ChainKey chain : unit.chains) {
    WOLFF_ASSIGN_OR_RETURN(const RunDescription run,
                           backend.results.Describe(spec, chain.run_key()));
    bytes += run.memory_bytes + 2 * run.checkpoint_bytes;
    if (chain == unit.chains.front())
      bytes += run.shared_memory_bytes + 2 * run.shared_checkpoint_bytes;
  }
  return bytes;
}

absl::StatusOr<std::unique_ptr<Ensemble>> RestoreLatest(const Backend& backend,
                                                        const ChosenChain& chain,
                                                        storage::UnitKey unit) {
  SliceTask task = {.key = unit, .spec = std::make_shared<v1::JobSpec>(chain.spec)};
  WOLFF_ASSIGN_OR_RETURN(task.tables, backend.tables.ForJob(chain.spec));
  WOLFF_ASSIGN_OR_RETURN(UnitState state,
                         backend.database.Fetch([&](storage::Connection& connection) {
                           return LoadTask(connection, task);
                         }));
  if (state.checkpoint.empty()) {
    return absl::FailedPreconditionError(
        absl::StrCat("run ", chain.key.run, " has not yet stored a configuration"));
  }
  WOLFF_ASSIGN_OR_RETURN(const std::string checkpoint, storage::Unpack(state.checkpoint));
  state = {};
  return Ensemble::Restore(MembersOf(task), checkpoint);
}

absl::StatusOr<v1::Table> Tabulate(const Backend& backend, const StoredRun& stored) {
  WOLFF_ASSIGN_OR_RETURN(const ChosenChain chain,
                         ChooseChain(backend, stored.job, stored.run, stored.chain));
  const int64_t sites = chain.plan.sites;
  const int64_t count = sites * std::max(1, chain.plan.n);
  if (sites > kMaxTableRows || count > 2 * kMaxTableRows) {
    return BadInput("a start may have at most ", kMaxTableRows, " sites and ", 2 * kMaxTableRows,
                    " numbers");
  }
  WOLFF_ASSIGN_OR_RETURN(const StoredSpins spins, RestoreSpins(backend, chain));
  if (spins.ensemble->samples(spins.member) == 0) {
    return BadInput("run ", stored.run, " of job ", stored.job, " has no samples yet; wait for it");
  }
  std::vector<float> values(count);
  spins.Read(0, values);
  v1::Table table;
  table.set_kind(v1::Table::SPINS);
  for (int64_t site = 0; site < sites; ++site) table.add_sites(site);
  table.mutable_values()->Add(values.begin(), values.end());
  return table;
}

}  // namespace

absl::StatusOr<ChosenChain> ChooseChain(const Backend& backend, const std::string& job_id, int run,
                                        int chain) {
  WOLFF_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(job_id));
  WOLFF_ASSIGN_OR_RETURN(const v1::Job job, ReadWholeJob(backend, job_id));
  WOLFF_RETURN_IF_ERROR(CheckIndex("run", run, job.progress().runs()));
  WOLFF_RETURN_IF_ERROR(CheckIndex("chain", chain, ChainsPerRun(job.spec())));
  WOLFF_ASSIGN_OR_RETURN(RunDescription plan, backend.results.Describe(job.spec(), {id, run}));
  return ChosenChain{job.spec(), {id, run, chain}, std::move(plan)};
}

absl::StatusOr<StoredSpins> RestoreSpins(const Backend& backend, const ChosenChain& chain) {
  WOLFF_ASSIGN_OR_RETURN(const storage::UnitRow unit,
                         backend.database.Fetch([&](storage::Connection& connection) {
                           return storage::LoadUnitOf(connection, chain.key);
                         }));
  WOLFF_ASSIGN_OR_RETURN(const int64_t bytes, BytesToRestore(backend, chain.spec, unit));
  WOLFF_ASSIGN_OR_RETURN(
      std::shared_ptr<void> memory,
      BorrowMemory(backend.scheduler, nullptr, bytes, "reading this configuration"));
  WOLFF_ASSIGN_OR_RETURN(std::unique_ptr<Ensemble> ensemble,
                         RestoreLatest(backend, chain, unit.key()));
  const int member = std::ranges::find(unit.chains, chain.key) - unit.chains.begin();
  return StoredSpins{std::move(memory), std::move(ensemble), member};
}

absl::StatusOr<v1::Table> TabulateStoredRun(const Backend& backend, const std::string& start) {
  WOLFF_ASSIGN_OR_RETURN(const StoredRun stored, ReadStoredRun(start));
  absl::StatusOr<v1::Table> table = Tabulate(backend, stored);
  if (table.ok() || absl::IsResourceExhausted(table.status())) return table;
  return BadInput("start: ", table.status().message());
}

}  // namespace wolff::server
