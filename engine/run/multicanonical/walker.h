#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "engine/run/multicanonical/density.h"
#include "engine/run/traps/survey.h"

namespace wolff::internal {

// A multicanonical walk, from the lowest well at the bench's temperature up to an energy at which
// the system forgets where it began. It learns weights under which all those energies are about
// equally likely, by Wang and Landau's rule with a gain that ends by falling as 1/t, and then
// freezes them. It moves in *ticks* of about a sweep.
class Walker {
 public:
  // The temperatures are those that will be sampled. The bench has the lowest.
  Walker(const Workbench& bench, std::vector<double> temperatures);

  void Begin() { survey_->Begin({}); }
  bool thermalized() const { return stage_ == Stage::kFrozen; }
  // Takes one tick, or a stretch of the survey, and returns the sites that it visited.
  absl::StatusOr<int64_t> Advance(int64_t most_sites);

  // Asked once after each frozen tick, for each temperature: whether to keep the state as a sample.
  // Those that are kept have the canonical distribution.
  bool Keeps(size_t temperature);

  int64_t learning_sweeps() const { return learning_ticks_ * steps_per_tick_ / bench_.sites(); }
  WalkReport Report() const;
  // It must come before the state's own.
  void Transfer(Archive& archive);

 private:
  enum class Stage : int64_t { kSurvey, kLearning, kFrozen };

  absl::Status StartLearning();
  bool CountPassage();
  void Learn(bool passed);
  void Freeze(bool mixed);
  void SetChances();

  Workbench bench_;
  std::vector<double> temperatures_;
  Starts starts_;
  std::optional<Survey> survey_;
  std::unique_ptr<EnergyWalk> walk_;
  int64_t steps_per_tick_;
  Rng rng_;

  Stage stage_ = Stage::kSurvey;
  EntropyCurve curve_;
  double energy_ = 0;
  // For the density of states: what divides all the changes of energy so far.
  double quantum_ = 0;
  double gain_ = 0;
  int64_t learning_ticks_ = 0;
  // Since the gain began to fall as 1/t, and then since the weights were frozen. A passage goes
  // from one end to the other.
  int64_t ticks_ = 0;
  int64_t passages_ = 0;
  int64_t rising_ = 1;
  int64_t mixed_ = 0;
  double ticks_per_trip_ = 1;
  // By temperature: the logarithm of the chance to keep a state, less S(E) - E/T.
  std::vector<double> log_chances_;
  DensityOfStates density_;
};

}  // namespace wolff::internal
