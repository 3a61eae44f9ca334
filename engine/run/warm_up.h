#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "engine/base/archive.h"
#include "engine/base/config.h"
#include "engine/update/update.h"

namespace wolff::internal {

// Decides how long a chain thermalises, and then how many steps lie between its samples. It goes by
// counts alone. A step is one round of the schedule: for clusters alone, one cluster.
//
// It works in rounds of evenly spaced probes of the energy and the order, each round twice as long
// as the last, until successive probes look independent. A drift, or a correlation time above the
// spacing, fails that test, so the chain has by then run for some 50 correlation times.
class WarmUp {
 public:
  WarmUp(const RunConfig& config, int64_t sites);

  bool done() const { return stage_ == Stage::kDone; }
  // What is left of the current stretch.
  Work Remaining() const { return left_; }
  // Counts work that stayed within Remaining().
  void Count(int64_t steps, int64_t sites);
  // If so, Probe must be called before more work.
  bool wants_probe() const { return stage_ == Stage::kProbing && left_.sites <= 0; }
  void Probe(double energy, double order);

  // Whether updates may still adapt their steps.
  bool adapting() const { return stage_ == Stage::kProbing || stage_ == Stage::kFirstHalf; }

  // For a fixed schedule.
  int64_t StepsPerSample(bool has_sweeps) const;
  // What the config asks for, if anything, where a step visits so many sites.
  std::optional<int64_t> GivenStepsPerSample(double sites_per_step) const;
  void Transfer(Archive& archive);

 private:
  // The last stretch has a length fixed in advance, so that the first sample does not depend on
  // what ended the probing.
  enum class Stage : int32_t { kProbing, kFirstHalf, kLastStretch, kDone };
  static constexpr int kProbes = 32;

  void StartStretch(Stage stage, int64_t steps);
  int64_t ProbeSpacing() const;

  int64_t sites_;
  std::optional<int64_t> given_steps_;
  std::optional<int64_t> given_interval_;
  std::optional<double> given_sweeps_;

  Stage stage_ = Stage::kProbing;
  int32_t round_ = 0;
  int32_t probes_ = 0;
  Work left_;
  // The recent work, which gives the mean cluster size.
  Work recent_;
  std::array<double, kProbes> energies_{};
  std::array<double, kProbes> orders_{};
};

}  // namespace wolff::internal
