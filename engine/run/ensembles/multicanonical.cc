#include "common/status_macros.h"
#include "engine/run/ensembles/coupled.h"
#include "engine/run/multicanonical/walker.h"

namespace wolff::internal {
namespace {

class Multicanonical final : public CoupledEnsemble {
 private:
  void MakeSampler() override { walker_.emplace(bench(), Temperatures()); }
  void Begin() override { walker_->Begin(); }
  bool thermalized() const override { return walker_->thermalized(); }

  absl::StatusOr<int64_t> Proceed(const Request& request, int64_t most_sites,
                                  std::vector<Columns>& columns) override {
    const bool sampling = thermalized();
    WOLFF_ASSIGN_OR_RETURN(const int64_t sites, walker_->Advance(most_sites));
    for (int i = 0; sampling && i < size(); ++i) {
      // The walk is the same whoever has enough samples.
      if (!walker_->Keeps(i) || samples(i) >= request.goals[i]) continue;
      LoadSnapshot(TakeSnapshot(bench().state()), station(i).system->state());
      WOLFF_RETURN_IF_ERROR(station(i).Record(columns[i]));
    }
    return sites;
  }

  void Describe(int, ChainProgress& progress) const override {
    progress.thermalization = walker_->learning_sweeps();
    if (thermalized()) progress.traps.walk = walker_->Report();
  }

  void TransferSampler(Archive& archive) override {
    walker_->Transfer(archive);
    for (int i = 0; i < size() && archive.sound(); ++i)
      station(i).system->state().Transfer(archive);
  }

  std::optional<Walker> walker_;
};

}  // namespace

MadeEnsemble MakeMulticanonical(const EnsembleSetup& setup) {
  auto ensemble = std::make_unique<Multicanonical>();
  WOLFF_RETURN_IF_ERROR(ensemble->Open(setup));
  return ensemble;
}

}  // namespace wolff::internal
