#include "engine/update/clusters/packed_clusters.h"

#include <algorithm>

#include "engine/update/clusters/cells/cell_swap_bonds.h"
#include "engine/update/clusters/cluster_update.h"
#include "engine/update/clusters/tiles/same_state_flood.h"
#include "engine/update/clusters/tiles/swap_bonds.h"
#include "engine/update/clusters/tiles/thinned_ghost.h"

namespace wolff::internal {
namespace {

class PackedClusters : public ClusterUpdate {
 protected:
  template <class Layout>
  PackedClusters(Layout& state, const UpdateSetup& setup)
      : ClusterUpdate(state, setup),
        model_(state.model()),
        spins_(state.spins()),
        frame_(state.frame()) {}

  const PottsModel& model_;
  PackedSpins& spins_;
  PottsModel::Transform& frame_;
};

class SameStateClusters final : public PackedClusters {
 public:
  SameStateClusters(PackedState& state, const UpdateSetup& setup)
      : PackedClusters(state, setup),
        grid_(state.grid()),
        ghost_gap_(beta_ * model_.FieldRange()),
        flood_(grid_, spins_, beta_ * model_.bond_cost(), ghost_gap_, setup.keys[kBonds], abort_) {}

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

  void TransferPools(Archive& archive) override { flood_.Transfer(archive); }

  const TileGrid grid_;
  double ghost_gap_;
  SameStateFlood flood_;
};

template <class Grid, class Bonds, class Flood>
class SwapClusters final : public PackedClusters {
 public:
  template <class Layout>
  SwapClusters(Layout& state, const UpdateSetup& setup)
      : PackedClusters(state, setup),
        grid_(state.grid()),
        bonds_(grid_, spins_, beta_ * model_.bond_cost(), setup.keys[kBonds]),
        flood_(grid_, bonds_, abort_),
        ghost_(beta_, model_.FieldRange(), setup.keys[kGhost]) {}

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

  void TransferPools(Archive& archive) override {
    bonds_.Transfer(archive);
    ghost_.Transfer(archive);
  }

  const Grid& grid_;
  Bonds bonds_;
  Flood flood_;
  ThinnedGhost ghost_;
};

}  // namespace

bool ClustersHoldOneState(const Lattice& lattice, const PottsModel& model) {
  const bool ferromagnetic = std::ranges::all_of(
      lattice.factors(), [&](double factor) { return factor * model.bond_cost() >= 0; });
  return ferromagnetic && model.field().two_valued();
}

std::unique_ptr<Update> MakeClusters(PackedState& state, const UpdateSetup& setup) {
  if (ClustersHoldOneState(state.lattice(), state.model()))
    return std::make_unique<SameStateClusters>(state, setup);
  return std::make_unique<SwapClusters<TileGrid, SwapBonds, MarkedFlood>>(state, setup);
}

std::unique_ptr<Update> MakeClusters(CellState<PottsModel>& state, const UpdateSetup& setup) {
  return std::make_unique<SwapClusters<CellGrid, CellSwapBonds, CellFlood>>(state, setup);
}

}  // namespace wolff::internal
