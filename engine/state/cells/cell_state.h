#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "engine/lattice/disorder.h"
#include "engine/models/potts.h"
#include "engine/state/cells/cell_grid.h"
#include "engine/state/model_state.h"
#include "engine/state/tiles/field_batch.h"
#include "engine/state/tiles/float_forms.h"
#include "engine/state/tiles/packed_spins.h"

namespace wolff::internal {

// Spins in the patches of a CellGrid: bits for Ising and Potts spins, and floats for the others. It
// is a home for clusters, and lanes measure it.
template <RunnableModel M>
class CellState final : public ModelState<M> {
 public:
  using Spin = typename M::Spin;
  static constexpr bool kPacked = std::is_same_v<M, PottsModel>;
  using Spins = std::conditional_t<kPacked, PackedSpins, FloatSpins>;

  CellState(const StateSetup& setup, M model)
      : ModelState<M>(setup),
        model_(std::move(model)),
        grid_(setup.lattice, Disorder(setup.config).bonds(), setup.abort),
        spins_(MakeSpins()),
        frame_(model_.Identity()) {
    if constexpr (kIsVectorModel<M>) {
      if (!model_.canonical_field())
        field_batch_ = std::make_unique<VectorFieldBatch>(model_.field());
      ForEachSite([&](TileSite place) { Set(place, model_.OrderedSpin()); });
    }
  }

  const M& model() const override { return model_; }
  typename M::Transform& frame() override { return frame_; }
  const CellGrid& grid() const { return grid_; }
  Spins& spins() { return spins_; }
  // For vectors in a field that is not canonical.
  VectorFieldBatch& field_batch() { return *field_batch_; }
  bool sums_itself() const override { return false; }

  Spin BareSpin(TileSite place) const {
    if constexpr (kPacked) {
      return spins_.Get(place);
    } else {
      float values[kMaxComponents];
      spins_.Get(place, values);
      return model_.Import(values);
    }
  }
  Spin PhysicalSpin(Site site) const override {
    return model_.Act(frame_, BareSpin(grid_.Locate(site)));
  }
  void SetBareSpin(Site site, const Spin& spin) override { Set(grid_.Locate(site), spin); }

 private:
  Spins MakeSpins() const {
    if constexpr (kPacked) {
      return {grid_.tiles(), model_.states()};
    } else {
      return {grid_.tiles(), FloatKindOf(model_)};
    }
  }

  template <class Visit>
  void ForEachSite(Visit visit) const {
    grid_.ForEachTile([&](TileRef patch) {
      for (Word left = grid_.Sites(patch); left != 0; left &= left - 1) {
        visit(TileSite{patch, std::countr_zero(left)});
      }
    });
  }

  void Set(TileSite place, const Spin& spin) {
    if constexpr (kPacked) {
      spins_.Toggle(place.tile, Word{1} << place.bit, spins_.Get(place) ^ spin);
    } else {
      float values[kMaxComponents] = {};
      model_.Export(spin, values);
      spins_.Set(place, values);
    }
  }

  // States never drift, so they stay bare.
  void Rebase() override {
    if constexpr (M::kTraits.height) frame_ = model_.Recentred(frame_, BareSpin({0, 0}));
    if constexpr (M::kTraits.height || kIsVectorModel<M>) {
      ForEachSite([&](TileSite at) { Set(at, model_.Restored(model_.Act(frame_, BareSpin(at)))); });
      frame_ = model_.Identity();
    }
  }

  void AddSums(Sums&) override {}

  void TransferSpins(Archive& archive) override {
    this->TransferFrame(archive);
    spins_.Transfer(archive);
    if (!archive.reading() || !archive.sound()) return;
    ForEachSite([&](TileSite place) { archive.Require(model_.IsSpin(BareSpin(place))); });
  }

  M model_;
  CellGrid grid_;
  Spins spins_;
  typename M::Transform frame_;
  std::unique_ptr<VectorFieldBatch> field_batch_;
};

}  // namespace wolff::internal
