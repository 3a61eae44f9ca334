#include <algorithm>
#include <optional>

#include "common/status_macros.h"
#include "engine/run/mixes.h"
#include "engine/run/tempering/rungs.h"

namespace wolff::internal {
namespace {

// The updates stay at their temperature, and the spins travel between them as snapshots.
class GeneralRungs final : public Rungs {
 public:
  GeneralRungs(const Workbench& bench, int copies, bool share_system)
      : bench_(bench),
        copies_(copies),
        share_system_(share_system),
        mixes_(bench.run.factory.workload, TermsOf(bench.run.description.resolved)),
        request_(bench.run.recorder.MakeRequest(bench.run.lattice)) {}

  void Place(const std::vector<double>& temperatures, const std::vector<int>& sources) override {
    std::vector<Slot> slots(copies_ * temperatures.size());
    for (size_t i = 0; i < slots.size(); ++i) {
      slots[i].temperature = temperatures[i % temperatures.size()];
      slots[i].cluster_size = static_cast<double>(bench_.sites());
      if (sources.empty()) continue;
      const Slot& source = slots_[sources[i]];
      slots[i].spins = source.spins;
      slots[i].cluster_size = source.clusters.steps == 0
                                  ? source.cluster_size
                                  : static_cast<double>(source.clusters.sites) /
                                        static_cast<double>(source.clusters.steps);
    }
    slots_ = std::move(slots);
    if (!share_system_) workshops_.resize(slots_.size());
    ++placings_;
  }

  void Hold(int slot, State& state) override { slots_[slot].spins = TakeSnapshot(state); }
  void Show(int slot, State& state) const override { LoadSnapshot(slots_[slot].spins, state); }
  void Swap(int slot, int other) override { slots_[slot].spins.swap(slots_[other].spins); }

  absl::StatusOr<int64_t> Turn(bool tuning, Executor* executor,
                               std::span<double> energies) override {
    std::vector<absl::StatusOr<int64_t>> results(slots_.size());
    ForEachOn(share_system_ ? nullptr : executor, static_cast<int>(slots_.size()),
              [&](int slot) { results[slot] = Update(slot, tuning, energies[slot]); });
    int64_t sites = 0;
    for (const auto& result : results) {
      WOLFF_RETURN_IF_ERROR(result.status());
      sites += *result;
    }
    return sites;
  }

  double turn_seconds() const override {
    double weight = 0;
    for (const Slot& slot : slots_) {
      weight += mixes_.RoundWeight(MixOf(slot), slot.cluster_size) + mixes_.weights().sample;
    }
    return weight / kWeightPerSecond;
  }

  double sweeps_per_turn() const override {
    double sweeps = 0;
    for (const Term& term : MixOf(slots_[0])) {
      const double each = term.name == kWolffName    ? slots_[0].cluster_size / bench_.sites()
                          : term.name == kGlobalName ? 0
                                                     : 1;
      sweeps += each * term.count / term.period;
    }
    return sweeps;
  }

  void Transfer(Archive& archive) override {
    archive.Counts(kMostPlacings, placings_);
    for (int i = 0; i < std::ssize(slots_); ++i) {
      Slot& slot = slots_[i];
      archive.Values(slot.cluster_size);
      archive.Counts(kLargestCount, slot.clusters.steps, slot.clusters.sites);
      TransferSnapshot(slot.spins, bench_.state(), archive);
      if (!archive.Require(slot.cluster_size >= 0 && slot.cluster_size <= kMaxSites)) return;
      ScheduleOf(i).Transfer(archive);
    }
  }

 private:
  static constexpr int64_t kMostPlacings = 1 << 20;

  struct Slot {
    double temperature = 0;
    // The mean size that its schedule is made for, and the clusters since.
    double cluster_size = 0;
    Work clusters;
    Snapshot spins;
    std::optional<Schedule> schedule;
  };
  // What a slot needs to run on a thread of its own.
  struct Workshop {
    AbortCheck abort;
    std::unique_ptr<SpinSystem> system;
  };

  std::vector<Term> MixOf(const Slot& slot) const {
    if (bench_.tuned()) return mixes_.Turn(slot.cluster_size);
    std::vector<Term> mix = TermsOf(bench_.run.description.resolved);
    if (IsClustersAlone(mix)) {
      const double per_sweep = bench_.sites() / std::max(slot.cluster_size, 1.0);
      mix = {{kWolffName, static_cast<int>(std::min<double>(per_sweep, Term::kMost - 1)) | 1}};
    }
    return mix;
  }

  SpinSystem& SystemOf(int slot) {
    if (share_system_) return bench_.system;
    std::unique_ptr<Workshop>& workshop = workshops_[slot];
    if (!workshop) {
      workshop = std::make_unique<Workshop>();
      workshop->system =
          bench_.run.factory.make({bench_.config, bench_.run.lattice, request_, workshop->abort});
    }
    return *workshop->system;
  }

  Schedule& ScheduleOf(int index) {
    Slot& slot = slots_[index];
    if (slot.schedule) return *slot.schedule;
    SpinSystem& system = SystemOf(index);
    slot.schedule.emplace(bench_.run.description, system, slot.temperature,
                          bench_.Streams(Workbench::User::kRungs, placings_ << 20 | index),
                          share_system_ ? bench_.abort : workshops_[index]->abort);
    slot.schedule->Follow(MixOf(slot));
    return *slot.schedule;
  }

  absl::StatusOr<int64_t> Update(int index, bool tuning, double& energy) {
    Slot& slot = slots_[index];
    Schedule& schedule = ScheduleOf(index);
    State& state = SystemOf(index).state();
    if (!share_system_) workshops_[index]->abort = bench_.abort;
    LoadSnapshot(slot.spins, state);
    schedule.SetTuning(tuning);
    ClusterTally tally;
    WOLFF_ASSIGN_OR_RETURN(const Work done, schedule.Run({1, Schedule::kAnySites}, tally));
    slot.clusters += {tally.clusters, tally.sites};
    Sums sums(bench_.run.factory.spins.components);
    WOLFF_RETURN_IF_ERROR(state.Sum(sums));
    energy = -(sums.bonds + sums.field);
    slot.spins = TakeSnapshot(state);
    return done.sites;
  }

  Workbench bench_;
  int copies_;
  bool share_system_;
  Mixes mixes_;
  SumRequest request_;
  int64_t placings_ = 0;
  // The schedules of the slots must end before these.
  std::vector<std::unique_ptr<Workshop>> workshops_;
  std::vector<Slot> slots_;
};

}  // namespace

std::unique_ptr<Rungs> MakeGeneralRungs(const Workbench& bench, int copies, bool share_system) {
  return std::make_unique<GeneralRungs>(bench, copies, share_system);
}

}  // namespace wolff::internal
