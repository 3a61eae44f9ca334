#include "server/execution/jobs/stored_unit.h"

#include <algorithm>

#include "common/status_macros.h"

namespace wolff::server {

bool StoredUnit::open() const {
  return std::ranges::count(chains, storage::ChainState::kOpen, &storage::ChainRow::state) > 0;
}

absl::StatusOr<StoredUnit> LoadStoredUnit(storage::Connection& connection,
                                          storage::ChainKey chain) {
  WOLFF_ASSIGN_OR_RETURN(const storage::UnitRow row, storage::LoadUnitOf(connection, chain));
  StoredUnit unit;
  for (const storage::ChainKey key : row.chains) {
    WOLFF_ASSIGN_OR_RETURN(unit.chains.emplace_back(), storage::LoadChain(connection, key));
    if (unit.runs.contains(key.run)) continue;
    WOLFF_ASSIGN_OR_RETURN(unit.runs[key.run], storage::LoadRun(connection, key.run_key()));
  }
  unit.memory_bytes = std::max(row.memory_bytes, unit.runs.at(chain.run).memory_bytes);
  return unit;
}

}  // namespace wolff::server
