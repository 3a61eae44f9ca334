#include <algorithm>
#include <numeric>

#include "common/status_macros.h"
#include "engine/run/ensembles/kinds.h"

namespace wolff::internal {
namespace {

// Chains that are independent, or in a ramp each continue the last.
class Bundle final : public Ensemble {
 public:
  Bundle(std::vector<std::unique_ptr<Simulation>> chains, bool ramp)
      : chains_(std::move(chains)), ramp_(ramp) {}

  absl::Status Advance(const Request& request, const Interrupt& interrupt,
                       std::vector<Columns>& columns) override {
    columns.resize(chains_.size());
    for (int i = 0; i < size(); ++i) columns[i].resize(plan(i).series.columns.size());
    std::vector<int> order(chains_.size());
    std::iota(order.begin(), order.end(), 0);
    // The chain with the fewest samples goes first, so that all keep pace when calls are cut short.
    if (!ramp_) std::ranges::stable_sort(order, {}, [&](int i) { return samples(i); });

    bool yielded = false;
    const auto should_yield = [&] {
      return yielded = yielded || (interrupt.should_yield && interrupt.should_yield());
    };
    for (const int i : order) {
      const int64_t wanted = std::min(request.goals[i] - samples(i), request.most_samples);
      if (wanted <= 0 && size() > 1) continue;
      if (ramp_ && i > 0 && chains_[i]->progress().flipped_sites == 0) {
        if (samples(i - 1) < request.goals[i - 1]) break;
        WOLFF_RETURN_IF_ERROR(HandOn(*chains_[i - 1], *chains_[i]));
      }
      WOLFF_RETURN_IF_ERROR(
          chains_[i]->Advance(wanted, {should_yield, interrupt.should_abort}, columns[i]));
      if (i != order.back() && should_yield()) break;
    }
    return absl::OkStatus();
  }

  std::string Checkpoint() const override {
    if (size() == 1) return chains_[0]->Checkpoint();
    std::string bytes(kHeader);
    Archive archive(&bytes);
    for (const auto& chain : chains_) {
      std::string part = chain->Checkpoint();
      archive.List(part);
    }
    return bytes;
  }

  int size() const override { return static_cast<int>(chains_.size()); }
  const RunDescription& plan(int member) const override { return chains_[member]->plan(); }
  ChainProgress progress(int member) const override { return chains_[member]->progress(); }
  int64_t samples(int member) const override { return chains_[member]->progress().samples; }
  void ReadSpins(int member, int64_t first, std::span<float> values) const override {
    chains_[member]->ReadSpins(first, values);
  }

  // Then each chain's checkpoint, after its length as 8 little-endian bytes.
  static constexpr std::string_view kHeader = "WOLFENS1";

 private:
  static absl::Status HandOn(const Simulation& from, Simulation& to) {
    std::vector<float> spins(from.plan().sites * std::max(1, from.plan().n));
    from.ReadSpins(0, spins);
    return to.SetSpins(spins);
  }

  std::vector<std::unique_ptr<Simulation>> chains_;
  bool ramp_;
};

absl::StatusOr<std::vector<std::string_view>> SplitCheckpoint(std::string_view bytes,
                                                              size_t chains) {
  if (chains == 1) return std::vector{bytes};
  if (!bytes.starts_with(Bundle::kHeader)) return DamagedEnsemble();
  Archive archive(bytes.substr(Bundle::kHeader.size()));
  std::vector<std::string_view> parts;
  while (parts.size() < chains) parts.push_back(archive.TakeList());
  if (!archive.ReadWhole()) return DamagedEnsemble();
  return parts;
}

}  // namespace

MadeEnsemble MakeBundle(const EnsembleSetup& setup, bool ramp) {
  std::vector<std::string_view> parts;
  if (setup.checkpoint) {
    WOLFF_ASSIGN_OR_RETURN(parts, SplitCheckpoint(*setup.checkpoint, setup.members.size()));
  }
  std::vector<std::unique_ptr<Simulation>> chains;
  for (const auto& [config, resolved] : setup.members) {
    WOLFF_ASSIGN_OR_RETURN(std::unique_ptr<Simulation> chain,
                           setup.checkpoint
                               ? Simulation::Restore(config, parts[chains.size()], setup.interrupt)
                               : Simulation::CreateResolved(config, resolved, setup.interrupt));
    if (chain->plan().series.columns != resolved.columns) {
      return absl::DataLossError("the checkpoint is from a run with other columns");
    }
    chains.push_back(std::move(chain));
  }
  return std::make_unique<Bundle>(std::move(chains), ramp);
}

}  // namespace wolff::internal
