#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/state/state.h"
#include "engine/update/update.h"

namespace wolff::internal {

enum class LocalRule : uint8_t { kHeatBath, kMetropolis, kOverrelax };
std::optional<LocalRule> LocalRuleNamed(std::string_view name);

// In a fixed order, a rule that always takes a move that costs nothing is not ergodic. So a
// discrete spin moves with the chance 1 / (max(1, e^x) + r min(1, e^x)), where x is the cost over
// T. That is Metropolis's rule at r = 0 and the two-state heat bath at r = 1, and obeys detailed
// balance at any r.
inline constexpr double kMetropolisRestraint = 1.0 / 8;
double MoveChance(double cost_over_t, double restraint);

// The range of Metropolis's step, which is empty if there is none to tune.
struct SweepSteps {
  static SweepSteps OfVector(double temperature);
  static SweepSteps OfStates(int states) { return {1, 1, std::floor(states / 2.0)}; }
  static SweepSteps OfHeight() { return {1, 1, 1024}; }

  double first = 0;
  double smallest = 0;
  double largest = 0;
};
// For states and heights.
inline int WholeStep(double step) { return static_cast<int>(std::lround(step)); }

// A local update. A step is a sweep, which visits each site once, in a fixed order.
class SweepUpdate : public Update {
 public:
  absl::StatusOr<Work> Run(Work quota, ClusterTally& tally) final;
  void Transfer(Archive& archive) final;
  void SetTuning(bool tuning) final { tuning_ = tuning; }
  double step() const final { return largest_step_ > 0 ? step_ : 0; }

 protected:
  SweepUpdate(State& state, const UpdateSetup& setup, LocalRule rule, SweepSteps steps);

  // Returns the number of moves that Metropolis's rule took.
  virtual int64_t Sweep() = 0;
  virtual void TransferStreams(Archive& archive) = 0;

  const LocalRule rule_;
  const double beta_;
  AbortCheck& abort_;

 private:
  void Tune(int64_t accepted);

  State& state_;
  const double smallest_step_;
  const double largest_step_;
  double step_;
  bool tuning_ = false;
  // Since the step last changed.
  int64_t tried_ = 0;
  int64_t accepted_ = 0;
};

}  // namespace wolff::internal
