#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "engine/base/abort_check.h"
#include "engine/base/archive.h"
#include "engine/random/rng.h"

namespace wolff::internal {

// The updates' names, as in a schedule.
inline constexpr char kWolffName[] = "wolff";
inline constexpr char kHeatBathName[] = "heat_bath";
inline constexpr char kMetropolisName[] = "metropolis";
inline constexpr char kOverrelaxName[] = "overrelax";
inline constexpr char kGlobalName[] = "global";

// An amount of work. As a quota, it ends after the step that reaches either count.
struct Work {
  int64_t steps = 0;
  // Those that a step flips or visits.
  int64_t sites = 0;

  void operator+=(const Work& more) {
    steps += more.steps;
    sites += more.sites;
  }
};

// Running totals over clusters, from which their observables come.
struct ClusterTally {
  int64_t clusters = 0;
  int64_t sites = 0;
  // Of (sum of the projections)^2 / size.
  double improved = 0;
  // By the power of two at or below the size.
  std::array<int64_t, 32> histogram{};
};

// What an update is made from, beside its state.
struct UpdateSetup {
  std::string name;
  double temperature;
  double evertz_x;
  // Keys for random streams that nothing else uses.
  std::array<uint64_t, 3> keys;
  AbortCheck& abort;
};

// One algorithm, acting on one state at one temperature. Each step leaves the Boltzmann
// distribution unchanged.
class Update {
 public:
  Update() = default;
  virtual ~Update() = default;
  Update(const Update&) = delete;
  Update& operator=(const Update&) = delete;

  // Takes steps until the quota is met, and returns the work done. How the steps are divided among
  // calls changes nothing.
  virtual absl::StatusOr<Work> Run(Work quota, ClusterTally& tally) = 0;

  // Writes or reads its part of a checkpoint.
  virtual void Transfer(Archive& archive) = 0;

  // While it is tuned, an update may adapt its step, and so need not keep the distribution.
  virtual void SetTuning(bool) {}
  // That step, or 0 if it has none.
  virtual double step() const { return 0; }
  // False while every move that would have mattered has been rejected.
  virtual bool has_moved() const { return true; }
};

inline void TransferGenerator(Rng& rng, Archive& archive) {
  archive.Values(rng.state());
  archive.Require(rng.state() != std::array<uint64_t, 4>{});
}

}  // namespace wolff::internal
