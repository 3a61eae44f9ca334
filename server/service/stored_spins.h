#pragma once

// Reading the latest spins of a chain from its checkpoint.

#include <memory>
#include <span>
#include <string>

#include "engine/run/ensemble.h"
#include "server/service/backend.h"
#include "storage/chains.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

struct ChosenChain {
  v1::JobSpec spec;
  storage::ChainKey key;
  RunDescription plan;
};
// Fails if there is no such chain.
absl::StatusOr<ChosenChain> ChooseChain(const Backend& backend, const std::string& job_id, int run,
                                        int chain);

struct StoredSpins {
  // Its share of the memory for runs.
  std::shared_ptr<void> memory;
  std::unique_ptr<Ensemble> ensemble;
  int member = 0;

  void Read(int64_t first, std::span<float> values) const {
    ensemble->ReadSpins(member, first, values);
  }
};
absl::StatusOr<StoredSpins> RestoreSpins(const Backend& backend, const ChosenChain& chain);

// The spins of the stored run that the key `start` names, as a table of the kind SPINS.
absl::StatusOr<v1::Table> TabulateStoredRun(const Backend& backend, const std::string& start);

}  // namespace wolff::server
