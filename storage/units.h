#pragma once

// A unit is one or more chains of a job, which are computed together and share one checkpoint.

#include <compare>
#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "storage/chains.h"

namespace wolff::storage {

// A unit goes by its first chain, under which its checkpoint is stored.
struct UnitKey {
  int64_t job = 0;
  int run = 0;
  int chain = 0;

  static UnitKey StartingAt(ChainKey first) { return {first.job, first.run, first.chain}; }
  ChainKey first_chain() const { return {job, run, chain}; }
  friend auto operator<=>(const UnitKey&, const UnitKey&) = default;
};

struct UnitRow {
  // In order, from any runs of the job.
  std::vector<ChainKey> chains;
  // While it runs. 0 for a lone chain, which needs what its run's row says.
  int64_t memory_bytes = 0;

  UnitKey key() const { return UnitKey::StartingAt(chains.front()); }
};

// Only for chains that have not started. A chain that is in no inserted unit is a unit by itself.
absl::Status InsertUnit(Connection& connection, const UnitRow& unit);
absl::StatusOr<UnitRow> LoadUnitOf(Connection& connection, ChainKey chain);
// The job's units that were inserted, in order.
absl::StatusOr<std::vector<UnitRow>> LoadUnits(Connection& connection, int64_t job);

}  // namespace wolff::storage
