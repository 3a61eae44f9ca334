#pragma once

#include <compare>
#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "storage/jobs.h"

namespace wolff::storage {

struct RunKey {
  int64_t job = 0;
  int run = 0;

  friend auto operator<=>(const RunKey&, const RunKey&) = default;
};

// The numbers of a run's texts in choices.h. Both are 0 if it has none.
struct ChoiceNumbers {
  int settings = 0;
  int columns = 0;

  bool empty() const { return settings == 0; }
};

struct RunRow {
  RunKey key;
  // For queries. The size is written like "64x64".
  std::string size;
  double temperature = 0;
  double field = 0;
  // For one chain that runs alone.
  int64_t memory_bytes = 0;
  // Its share of the job's work.
  double weight = 0;

  // The samples at which its chains next stop.
  int64_t goal = 0;
  // Whether its chains have goals of their own, which replace all other stops.
  bool extended = false;
  // Chains with work left. The run is finished at 0.
  int open_chains = 0;
  // Why a chain failed; empty if none has.
  std::string failure;
  // Over all its chains.
  int64_t samples = 0;
  double cpu_seconds = 0;
  std::string program_version;
  std::string instruction_set;
  ChoiceNumbers choices;
  // Of each chain, to reach the target error; 0 before the first check of that.
  double needed_samples = 0;
};

struct RunFilter {
  // Both ends are included.
  struct Range {
    double min = -std::numeric_limits<double>::infinity();
    double max = std::numeric_limits<double>::infinity();
  };

  JobFilter job;
  // Empty or 0 for any.
  std::string size;
  int dimensions = 0;
  Range temperature;
  Range field;
};

// Inserts or replaces.
absl::Status SaveRun(Connection& connection, const RunRow& run);
absl::Status SetChoices(Connection& connection, RunKey key, ChoiceNumbers choices);
absl::StatusOr<RunRow> LoadRun(Connection& connection, RunKey key);
absl::StatusOr<std::vector<RunRow>> LoadRuns(Connection& connection, int64_t job);
// The runs that match and have samples, from `first` on: newest job first, then in order.
absl::StatusOr<std::vector<RunKey>> FindRuns(Connection& connection, const RunFilter& filter,
                                             RunKey first, int64_t limit);

// A finished run's estimates are kept, so that they are computed once. They are opaque here.
absl::Status SaveResult(Connection& connection, RunKey key, std::string_view result);
// Empty if there is none, or it is damaged.
absl::StatusOr<std::string> LoadResult(Connection& connection, RunKey key);
absl::Status DeleteResult(Connection& connection, RunKey key);

}  // namespace wolff::storage
