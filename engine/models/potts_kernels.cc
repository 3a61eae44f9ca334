#include "engine/models/potts_kernels.h"

#include <algorithm>

#include "engine/cluster/tile/same_state_flood.h"
#include "engine/cluster/tile/swap_bonds.h"
#include "engine/cluster/tile/thinned_ghost.h"
#include "engine/kernel/model_kernel.h"
#include "engine/measure/packed_sums.h"

namespace wolff {
namespace {

using Stream = KernelSetup::Stream;

class PackedKernel : public ModelKernel<PottsModel> {
 protected:
  PackedKernel(const KernelSetup& setup, PottsModel model)
      : ModelKernel(setup),
        model_(std::move(model)),
        grid_(setup.lattice),
        spins_(grid_, model_.states()),
        frame_(model_.Identity()) {}

  const PottsModel& model() const final { return model_; }
  Spin PhysicalSpin(Site site) const final { return frame_[spins_.Get(grid_.Locate(site))]; }
  void SetBareSpin(Site site, const Spin& spin) final {
    const TileSite place = grid_.Locate(site);
    spins_.Toggle(place.tile, Word{1} << place.bit, spins_.Get(place) ^ spin);
  }

  void AddSums(Sums& sums) final {
    const BondCounts bonds = SumPackedSpins(grid_, spins_, setup_.survey, sums);
    for (int k = 0; k < grid_.directions(); ++k) {
      const auto equal = static_cast<double>(bonds.all[k] - bonds.unequal[k]);
      sums.bonds +=
          grid_.factor(k) * (equal * model_.Coupling(0, 0) +
                             static_cast<double>(bonds.unequal[k]) * model_.Coupling(0, 1));
    }
    bare_counts_ = sums.total;
    for (int state = 0; state < model_.states(); ++state) {
      sums.total[frame_[state]] = bare_counts_[state];
    }
    if (model_.field().uniform()) {
      for (int state = 0; state < model_.states(); ++state) {
        sums.field += sums.total[state] * model_.Field(0, state);
      }
    } else {
      for (int64_t site = 0; site < grid_.sites(); ++site) {
        sums.field += model_.Field(site, PhysicalSpin(site));
      }
    }
  }

  void TransferSpins(Archive& archive) override {
    model_.Transfer(frame_, archive);
    spins_.Transfer(archive);
  }

  PottsModel model_;
  TileGrid grid_;
  PackedSpins spins_;
  PottsModel::Transform frame_;

 private:
  std::vector<double> bare_counts_;
};

class SameStateKernel final : public PackedKernel {
 public:
  SameStateKernel(const KernelSetup& setup, PottsModel model)
      : PackedKernel(setup, std::move(model)),
        ghost_gap_(beta_ * model_.FieldRange()),
        flood_(grid_, spins_, beta_ * model_.bond_cost(), ghost_gap_, setup.Key(Stream::kBonds),
               abort_) {}

 private:
  Flipped FlipOne() override {
    const TileSite seed = grid_.Locate(rng_.Below(grid_.sites()));
    const PottsModel::Move move = model_.DrawMove(rng_, spins_.Get(seed));
    int64_t size = flood_.FlipFromSeed(seed, move.from, move.to);
    // Every site has the same bond to the ghost, so one draw settles them all.
    if (ghost_gap_ > 0 && GhostBondCost(model_, frame_, move, 0, move.from) > 0 &&
        ghost_gap_ * static_cast<double>(size) > rng_.Exponential()) {
      size += flood_.FlipFromGhost(move.from, move.to);
      frame_ = model_.Compose(std::move(frame_), move);
    }
    return {size, static_cast<double>(size)};
  }

  void TransferSpins(Archive& archive) override {
    PackedKernel::TransferSpins(archive);
    flood_.Transfer(archive);
  }

  double ghost_gap_;
  SameStateFlood flood_;
};

class SwapKernel final : public PackedKernel {
 public:
  SwapKernel(const KernelSetup& setup, PottsModel model)
      : PackedKernel(setup, std::move(model)),
        bonds_(grid_, spins_, beta_ * model_.bond_cost(), setup.Key(Stream::kBonds)),
        flood_(grid_, bonds_, abort_),
        ghost_(beta_, model_.FieldRange(), setup.Key(Stream::kGhost)) {}

 private:
  Flipped FlipOne() override {
    const TileSite seed = grid_.Locate(rng_.Below(grid_.sites()));
    const PottsModel::Move move = model_.DrawMove(rng_, spins_.Get(seed));
    const auto costs = [&](std::span<const TileSite> places, double* cost) {
      for (const TileSite place : places) {
        const Site site = model_.field().uniform() ? 0 : grid_.SiteAt(place);
        *cost++ = GhostBondCost(model_, frame_, move, site, spins_.Get(place));
      }
    };
    bonds_.SetStates(move.from, move.to);
    flood_.Offer(seed.tile, Word{1} << seed.bit);
    int64_t size = flood_.Grow();
    if (model_.FieldRange() > 0 && ghost_.Reached(flood_, rng_, costs)) {
      ghost_.Recruit(grid_, flood_, rng_, abort_, costs);
      size += flood_.Grow();
      frame_ = model_.Compose(std::move(frame_), move);
    }
    int64_t from_count = 0;
    for (const TileRef tile : flood_.touched()) {
      from_count += std::popcount(flood_.Members(tile) & spins_.InState(tile, move.from));
      spins_.Toggle(tile, flood_.Members(tile), move.from ^ move.to);
    }
    flood_.Clear();
    return {size, static_cast<double>(2 * from_count - size)};
  }

  void TransferSpins(Archive& archive) override {
    PackedKernel::TransferSpins(archive);
    bonds_.Transfer(archive);
    ghost_.Transfer(archive);
  }

  SwapBonds bonds_;
  MarkedFlood flood_;
  ThinnedGhost ghost_;
};

}  // namespace

bool ClustersHoldOneState(const RunConfig& config, const Lattice& lattice,
                          const PottsModel& model) {
  const bool ferromagnetic = std::ranges::all_of(
      lattice.factors(), [&](double factor) { return factor * config.coupling >= 0; });
  return ferromagnetic && model.field().two_valued();
}

std::unique_ptr<Kernel> MakePackedKernel(const KernelSetup& setup, PottsModel model) {
  if (ClustersHoldOneState(setup.config, setup.lattice, model)) {
    return std::make_unique<SameStateKernel>(setup, std::move(model));
  }
  return std::make_unique<SwapKernel>(setup, std::move(model));
}

}  // namespace wolff
