#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "storage/codec.h"
#include "storage/runs.h"

namespace wolff::storage {

struct ChainKey {
  int64_t job = 0;
  int run = 0;
  int chain = 0;

  RunKey run_key() const { return {job, run}; }
  friend auto operator<=>(const ChainKey&, const ChainKey&) = default;
};

// The numbers are stored.
enum class ChainState {
  kOpen = 0,
  // It has reached its goal or spent its budget.
  kStopped = 1,
  kFailed = 2,
  // Failed, and can go on only by starting again.
  kDamaged = 3,
};

struct ChainRow {
  ChainKey key;
  ChainState state = ChainState::kOpen;
  int64_t samples = 0;
  // Counts only in a run that is `extended`.
  int64_t goal = 0;
  double cpu_seconds = 0;
  // These two count only in a unit's first chain. The times that the server crashed in its thread,
  // and the times in a row that the server died while it had yet to commit a slice.
  int crashes = 0;
  int deaths = 0;
};

absl::Status SaveChain(Connection& connection, const ChainRow& chain);
// A chain that was never saved has the default values.
absl::StatusOr<ChainRow> LoadChain(Connection& connection, ChainKey key);
// The job's chains that were saved, in order.
absl::StatusOr<std::vector<ChainRow>> LoadChains(Connection& connection, int64_t job);

// What a chain stores besides its series; only a unit's first chain has a checkpoint. The numbers
// are stored.
enum class StateKind { kSummary = 1, kCheckpoint = 2 };
inline constexpr int64_t kSeriesKind = 0;

// Replaces it, and returns the change in stored bytes.
absl::StatusOr<int64_t> SaveState(Connection& connection, ChainKey key, StateKind kind,
                                  const Parts& parts);
// Empty if it was never saved.
absl::StatusOr<Parts> LoadState(Connection& connection, ChainKey key, StateKind kind);

// Samples are numbered here among those that the series keeps.
struct StoredChunk {
  int64_t first_sample = 0;
  std::string data;
};

absl::Status AppendChunk(Connection& connection, ChainKey key, int64_t first_sample,
                         const std::string& chunk);
// The last chunk that starts at or before `sample`.
absl::StatusOr<std::optional<StoredChunk>> LoadChunk(Connection& connection, ChainKey key,
                                                     int64_t sample);

// These return the bytes that they free.
absl::StatusOr<int64_t> EraseSeries(Connection& connection, ChainKey key);
absl::StatusOr<int64_t> EraseState(Connection& connection, ChainKey key);

}  // namespace wolff::storage
