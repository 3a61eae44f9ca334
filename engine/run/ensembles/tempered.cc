#include <algorithm>

#include "common/status_macros.h"
#include "engine/run/ensembles/coupled.h"
#include "engine/run/tempering/ladder.h"

namespace wolff::internal {
namespace {

class Tempered final : public CoupledEnsemble {
 private:
  void MakeSampler() override {
    constexpr double kThermalizationSeconds = 240;
    const RunConfig& config = bench().config;
    const Sampling& sampling = bench().run.sampling;
    std::vector<double> wanted = Temperatures();
    std::ranges::sort(wanted);
    wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
    const int most_rungs = static_cast<int>(wanted.size()) + sampling.added_rungs;
    // Most of it is the copying of spins, one at a time.
    const double measuring = 1000 + (config.overlap ? 30.0 : 8.0) * bench().sites();
    ladder_.emplace(bench(), Ladder::Plan{.wanted = std::move(wanted),
                                          .copies = config.overlap ? 2 : 1,
                                          .most_rungs = most_rungs,
                                          .seconds = kThermalizationSeconds,
                                          .samples_per_arrival = 8,
                                          .sample_seconds = size() * measuring / kWeightPerSecond,
                                          .thermalization = config.thermalization,
                                          .sweeps_per_sample = config.sweeps_per_sample});
  }
  void Begin() override { ladder_->Begin({}); }
  bool thermalized() const override { return ladder_->thermalized(); }

  absl::StatusOr<int64_t> Proceed(const Request& request, int64_t most_sites,
                                  std::vector<Columns>& columns) override {
    const bool sampling = thermalized();
    WOLFF_ASSIGN_OR_RETURN(const int64_t sites, ladder_->Advance(most_sites, request.executor));
    if (!sampling || ++turns_ < ladder_->turns_per_sample()) return sites;
    turns_ = 0;
    std::vector<absl::Status> results(size());
    ForEachOn(request.executor, size(), [&](int i) {
      if (samples(i) < request.goals[i]) results[i] = Measure(i, columns[i]);
    });
    for (const absl::Status& result : results) WOLFF_RETURN_IF_ERROR(result);
    return sites;
  }

  absl::Status Measure(int member, Columns& columns) const {
    Station& at = station(member);
    std::array<std::vector<float>, 2> spins;
    for (int copy = 0; at.config.overlap && copy < 2; ++copy) {
      spins[copy].resize(bench().sites() * bench().width());
      ladder_->rungs().Read(ladder_->SlotAt(at.config.temperature, copy), at.system->state(),
                            spins[copy]);
    }
    Refresh(member);
    return at.Record(columns, spins[0], spins[1]);
  }

  void Refresh(int member) const override {
    if (!ladder_->has_rungs()) return;
    const Station& at = station(member);
    ladder_->rungs().Show(ladder_->SlotAt(at.config.temperature), at.system->state());
  }

  void Describe(int, ChainProgress& progress) const override {
    progress.thermalization = ladder_->thermalization_sweeps();
    if (thermalized()) progress.traps.ladder = ladder_->Report();
  }

  void TransferSampler(Archive& archive) override {
    archive.Counts(kLargestCount, turns_);
    ladder_->Transfer(archive);
  }

  std::optional<Ladder> ladder_;
  // Since the last sample.
  int64_t turns_ = 0;
};

}  // namespace

MadeEnsemble MakeTempered(const EnsembleSetup& setup) {
  auto ensemble = std::make_unique<Tempered>();
  WOLFF_RETURN_IF_ERROR(ensemble->Open(setup));
  return ensemble;
}

}  // namespace wolff::internal
