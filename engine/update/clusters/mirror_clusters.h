#pragma once

#include <memory>

#include "engine/state/cells/cell_state.h"
#include "engine/state/tiles/float_state.h"
#include "engine/update/clusters/cells/cell_mirror_bonds.h"
#include "engine/update/clusters/cluster_update.h"
#include "engine/update/clusters/tiles/mirror_bonds.h"
#include "engine/update/clusters/tiles/thinned_ghost.h"

namespace wolff::internal {

// The tile kernel's clusters of vectors, clock states and heights. The model also has bond_cost(),
// canonical_field() and GhostCostFactor(), as ClockModel does.
template <RunnableModel M, class Layout, class Bonds>
class MirrorClusters final : public ClusterUpdate {
 public:
  MirrorClusters(Layout& state, const UpdateSetup& setup)
      : ClusterUpdate(state, setup),
        state_(state),
        model_(state.model()),
        grid_(state.grid()),
        frame_(state.frame()),
        bonds_(Bonds::Create({grid_, state.spins(), beta_ * model_.bond_cost(), setup.evertz_x,
                              setup.keys[kBonds]})),
        flood_(grid_, *bonds_, abort_),
        ghost_(beta_, model_.FieldRange(), setup.keys[kGhost]) {}

 private:
  using Move = typename M::Move;

  Flipped FlipOne() override {
    const TileSite seed = grid_.Locate(rng_.Below(grid_.sites()));
    const Move move = DrawMove(model_, rng_, state_.BareSpin(seed), frame_);
    SetMirror(model_, move, bonds_->mirror());
    flood_.Offer(seed.tile, Word{1} << seed.bit);
    int64_t size = flood_.Grow();
    if (model_.FieldRange() > 0 && JoinGhost(move)) {
      size += flood_.Grow();
      frame_ = model_.Compose(frame_, move);
    }
    const double projection = bonds_->Reflect(flood_);
    flood_.Clear();
    return {size, projection};
  }

  // If the cluster reaches the ghost, offers the flood the sites that the ghost reaches.
  bool JoinGhost(const Move& move) {
    // Above this share of candidates, testing whole tiles in SIMD is the quicker.
    constexpr double kDenseGap = 0.04;
    if (model_.canonical_field() && beta_ * model_.FieldRange() > kDenseGap) {
      return JoinGhostDensely(beta_ * model_.GhostCostFactor(frame_, move));
    }
    const auto costs = [&](std::span<const TileSite> places, double* cost) {
      GhostCosts(move, places, cost);
    };
    if (!ghost_.Reached(flood_, rng_, costs)) return false;
    ghost_.Recruit(grid_, flood_, rng_, abort_, costs);
    return true;
  }

  bool JoinGhostDensely(double gap) {
    const auto reaches = [&](TileRef tile) {
      const Word members = flood_.Members(tile);
      return members != 0 && bonds_->GhostBonds(tile, members, gap) != 0;
    };
    if (gap == 0 || std::ranges::none_of(flood_.touched(), reaches)) return false;
    grid_.ForEachTile([&](TileRef tile) {
      if (TileIndex(tile) % 4096 == 4095 ? abort_.Poll() : abort_.aborted()) return;
      flood_.Offer(tile, bonds_->GhostBonds(tile, grid_.Sites(tile) & ~flood_.Members(tile), gap));
    });
    return true;
  }

  void GhostCosts(const Move& move, std::span<const TileSite> places, double* cost) {
    if (model_.canonical_field()) {
      const double factor = model_.GhostCostFactor(frame_, move);
      for (const TileSite place : places)
        *cost++ = factor * model_.Projection(move, state_.BareSpin(place));
    } else if constexpr (kIsVectorModel<M>) {
      state_.field_batch().GhostCosts([&](TileSite place) { return grid_.SiteAt(place); },
                                      state_.spins(), AsFloats(model_, frame_),
                                      AsFloats(model_, model_.Compose(frame_, move)), places, cost);
    } else {
      for (const TileSite place : places) {
        *cost++ = GhostBondCost(model_, frame_, move, grid_.SiteAt(place), state_.BareSpin(place));
      }
    }
  }

  void TransferPools(Archive& archive) override {
    bonds_->Transfer(archive);
    ghost_.Transfer(archive);
  }

  Layout& state_;
  const M& model_;
  decltype(std::declval<Layout>().grid()) grid_;
  typename M::Transform& frame_;
  std::unique_ptr<Bonds> bonds_;
  typename Bonds::Flood flood_;
  ThinnedGhost ghost_;
};

template <RunnableModel M>
std::unique_ptr<Update> MakeClusters(FloatState<M>& state, const UpdateSetup& setup) {
  return std::make_unique<MirrorClusters<M, FloatState<M>, MirrorBonds>>(state, setup);
}

template <RunnableModel M>
std::unique_ptr<Update> MakeClusters(CellState<M>& state, const UpdateSetup& setup) {
  return std::make_unique<MirrorClusters<M, CellState<M>, CellMirrorBonds>>(state, setup);
}

}  // namespace wolff::internal
