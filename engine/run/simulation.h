#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/base/config.h"
#include "engine/run/plan.h"
#include "engine/run/reports.h"

namespace wolff {

// How the caller ends an Advance early. Each is asked at least every few milliseconds of work,
// and either may be empty.
struct Interrupt {
  // Asked between clusters and sweeps. The simulation can then be checkpointed or advanced further.
  std::function<bool()> should_yield;
  // Asked inside large ones too. The simulation must then be thrown away.
  std::function<bool()> should_abort;
};

struct ChainProgress {
  bool thermalized = false;
  // Clusters flipped before the first sample, or with other updates, rounds of the schedule: so
  // far, until `thermalized`.
  int64_t thermalization = 0;
  // 0 until `thermalized`, then fixed. It is rounded up, if some rounds have no clusters.
  int64_t clusters_per_sample = 0;
  int64_t samples = 0;
  // Flipped by clusters or visited by sweeps, since the start, thermalisation included.
  int64_t flipped_sites = 0;
  // Entry k counts the clusters since thermalisation with a size in [2^k, 2^(k+1)).
  std::vector<int64_t> cluster_size_histogram;

  // Once `thermalized`, unless clusters run alone.
  struct Mix {
    // As the key `update` takes it.
    std::string schedule;
    int64_t rounds_per_sample = 0;
    // Means for a sample.
    double clusters = 0;
    double sweeps = 0;
    // The samples for which the clusters' columns keep one value.
    double samples_per_cluster_turn = 1;
    // Metropolis's, or 0.
    double step = 0;
  };
  std::optional<Mix> mix;
  // Once `thermalized`.
  TrapReports traps;
};

// One Markov chain. Its series depends on its config alone: not on how the
// work is cut into calls, nor on checkpoints. Not thread-safe, but it may move between threads.
class Simulation {
 public:
  // Fails as PlanRun does. Checks that need the whole lattice may fail here too. ABORTED if
  // interrupted by should_abort while a large graph is built. Tempering, overlap and multicanonical
  // runs need an Ensemble.
  static absl::StatusOr<std::unique_ptr<Simulation>> Create(const RunConfig& config,
                                                            const Interrupt& interrupt = {});
  // The same, with choices that were made earlier.
  static absl::StatusOr<std::unique_ptr<Simulation>> CreateResolved(
      const RunConfig& config, const ResolvedRun& resolved, const Interrupt& interrupt = {});
  // Continues from Checkpoint(), with the choices that it was made under. DATA_LOSS if the bytes do
  // not fit the config.
  static absl::StatusOr<std::unique_ptr<Simulation>> Restore(const RunConfig& config,
                                                             std::string_view checkpoint,
                                                             const Interrupt& interrupt = {});
  virtual ~Simulation() = default;

  // Thermalises if need be, then takes up to `max_samples` more samples, and appends each one's
  // values to `columns`, which is resized to match plan().series.columns. ABORTED if interrupted
  // by should_abort; INVALID_ARGUMENT if a formula gave a value that is not finite.
  virtual absl::Status Advance(int64_t max_samples, const Interrupt& interrupt,
                               std::vector<std::vector<double>>& columns) = 0;

  // Runs rounds of the schedule that lie outside the series: under `wolff`, this many clusters.
  // They count neither toward thermalisation nor toward the next sample. Fails as Advance does.
  virtual absl::Status Step(int64_t steps) = 0;
  // A value for each of plan().series.columns, now. The clusters' columns are those of the last
  // Step, and NaN if there was none.
  virtual absl::StatusOr<std::vector<double>> Measure() = 0;

  // These two disturb the chain, so the next Advance thermalises it again, from there alone. On
  // INVALID_ARGUMENT nothing has changed. The spins are those of every site, as ReadSpins writes
  // them. The layout and the move stay those of the config's temperature, so one that is too low
  // for a layout in single precision is refused.
  virtual absl::Status SetSpins(std::span<const float> values) = 0;
  virtual absl::Status SetTemperature(double temperature) = 0;
  virtual double temperature() const = 0;

  // Versioned and portable, but neither compressed nor checksummed.
  virtual std::string Checkpoint() const = 0;

  // Writes the spins of the sites from `first` on, in the ghost's frame, until `values` is full:
  // max(1, plan().n) values for each.
  virtual void ReadSpins(int64_t first, std::span<float> values) const = 0;

  virtual const RunDescription& plan() const = 0;
  virtual const ChainProgress& progress() const = 0;
};

// The SIMD target that the tile kernel uses on this machine, such as "AVX2".
std::string InstructionSet();

}  // namespace wolff
