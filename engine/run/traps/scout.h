#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/run/traps/signature.h"
#include "engine/run/workbench.h"

namespace wolff::internal {

// Runs the bench's spins for a while, with all the run's updates, and notes where they end.
class Scout {
 public:
  // Its lengths are in probes.
  struct Errand {
    double temperature = 0;
    // The sites that are visited or flipped from one probe to the next.
    int64_t spacing = 0;
    int64_t settling = 0;
    int64_t watching = 0;
    // If `cooling` is not 0, it first spends so long at each of some steps down from `hot`.
    int64_t cooling = 0;
    double hot = 0;
  };

  // The `cooling` of the start `annealed`.
  static constexpr int64_t kAnnealingProbes = 16;

  Scout(const Workbench& bench, Workbench::User user, bool by_bond);

  // The spacing at which every update has a turn.
  int64_t least_spacing() const { return least_spacing_; }

  void Begin(const Errand& errand);
  bool busy() const { return probe_ < CoolingProbes() + errand_.settling + errand_.watching; }
  // Returns the sites that it has visited or flipped: about `most_sites` at most.
  absl::StatusOr<int64_t> Advance(int64_t most_sites);
  // Of the last errand.
  const Signature& signature() const { return signature_; }
  // The nominal CPU time of all errands.
  double seconds() const { return static_cast<double>(sites_) * site_weight_ / kWeightPerSecond; }

  void Transfer(Archive& archive);

 private:
  static constexpr int kCoolingSteps = 6;

  int64_t CoolingProbes() const { return kCoolingSteps * errand_.cooling; }
  double TemperatureNow() const;
  void MakeSchedule();
  absl::Status Probe();

  Workbench bench_;
  Workbench::User user_;
  bool by_bond_;
  std::vector<Term> mix_;
  int64_t most_flips_ = Schedule::kAnySites;
  int64_t least_spacing_;
  double site_weight_;

  Errand errand_;
  int64_t probe_ = 0;
  int64_t sites_to_probe_ = 0;
  int64_t sites_ = 0;
  // Each temperature takes a new schedule, with new streams.
  int64_t schedules_ = 0;
  double temperature_ = 0;
  std::optional<Schedule> schedule_;
  Signature signature_;
};

}  // namespace wolff::internal
