#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "absl/status/statusor.h"
#include "storage/units.h"

namespace wolff::server {

// A unit's rows. Its chains stop one by one, but fail together, since they share a checkpoint.
struct StoredUnit {
  // In order. The first holds the unit's counts of crashes and deaths.
  std::vector<storage::ChainRow> chains;
  // Those of its chains, by number.
  std::map<int, storage::RunRow> runs;
  int64_t memory_bytes = 0;

  storage::UnitKey key() const { return storage::UnitKey::StartingAt(chains.front().key); }
  // Whether any chain has work left.
  bool open() const;
};

// The unit that the chain is in.
absl::StatusOr<StoredUnit> LoadStoredUnit(storage::Connection& connection, storage::ChainKey chain);

}  // namespace wolff::server
