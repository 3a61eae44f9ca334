#pragma once

#include <cmath>
#include <memory>
#include <utility>

#include "engine/state/model_state.h"
#include "engine/state/tiles/field_batch.h"
#include "engine/state/tiles/float_forms.h"
#include "engine/state/tiles/float_sums.h"

namespace wolff::internal {

// Vectors, clock states and heights as floats, in tiles.
template <RunnableModel M>
class FloatState final : public ModelState<M> {
 public:
  using Spin = typename M::Spin;

  FloatState(const StateSetup& setup, M model)
      : ModelState<M>(setup),
        model_(std::move(model)),
        grid_(setup.lattice),
        spins_(grid_.tiles(), FloatKindOf(model_)),
        frame_(model_.Identity()) {
    if constexpr (kIsVectorModel<M>) {
      if (!model_.canonical_field())
        field_batch_ = std::make_unique<VectorFieldBatch>(model_.field());
      grid_.ForEachTile([&](TileRef tile) {
        const Word sites = grid_.Sites(tile);
        for (int bit = 0; bit < kTileSites; ++bit) spins_.Of(tile)[bit] = (sites >> bit) & 1;
      });
    }
  }

  const M& model() const override { return model_; }
  typename M::Transform& frame() override { return frame_; }
  const TileGrid& grid() const { return grid_; }
  FloatSpins& spins() { return spins_; }
  // For vectors in a field that is not canonical.
  VectorFieldBatch& field_batch() { return *field_batch_; }

  Spin BareSpin(TileSite place) const {
    float values[kMaxComponents];
    spins_.Get(place, values);
    return model_.Import(values);
  }

  Spin PhysicalSpin(Site site) const override {
    return model_.Act(frame_, BareSpin(grid_.Locate(site)));
  }
  void SetBareSpin(Site site, const Spin& spin) override {
    float values[kMaxComponents] = {};
    model_.Export(spin, values);
    spins_.Set(grid_.Locate(site), values);
  }

 private:
  using ModelState<M>::setup_;

  void Rebase() override {
    if constexpr (M::kTraits.height) {
      frame_ = model_.Recentred(frame_, BareSpin({0, 0}));
    }
    [[maybe_unused]] const float largest = spins_.Transform(grid_, AsFloats(model_, frame_));
    if constexpr (M::kTraits.height) model_.CheckMagnitude(largest);
    frame_ = model_.Identity();
  }

  void AddSums(Sums& sums) override {
    const SumRequest& request = setup_.request;
    const BondSums bonds = SumFloatSpins(grid_, spins_, request, sums);
    const bool heights = M::kTraits.height;
    for (int k = 0; k < grid_.directions(); ++k) {
      const double coupling = setup_.config.coupling * grid_.factor(k);
      const double distance = bonds.distance_squared[k];
      const double bond = coupling * (heights ? -distance : bonds.count[k] - distance / 2);
      const double twist = k < std::ssize(request.twist) ? request.twist[k] : 0;
      sums.bonds += bond;
      sums.twist_cosine += twist * twist * bond;
      sums.twist_sine += twist * coupling * bonds.cross[k];
    }
    sums.field = FieldSum(sums);
  }

  double FieldSum(const Sums& sums) {
    if (model_.canonical_field()) return CanonicalFieldSum(model_, sums, grid_.sites());
    if constexpr (kIsVectorModel<M>) {
      return field_batch_->Sum(grid_, spins_);
    } else {
      double sum = 0;
      for (int64_t site = 0; site < grid_.sites(); ++site) {
        sum += model_.Field(site, BareSpin(grid_.Locate(site)));
      }
      return sum;
    }
  }

  void TransferSpins(Archive& archive) override {
    this->TransferFrame(archive);
    spins_.Transfer(archive);
    if (!archive.reading() || !archive.sound()) return;
    for (int64_t site = 0; site < grid_.sites(); ++site) {
      archive.Require(model_.IsSpin(BareSpin(grid_.Locate(site))));
    }
  }

  M model_;
  TileGrid grid_;
  FloatSpins spins_;
  typename M::Transform frame_;
  std::unique_ptr<VectorFieldBatch> field_batch_;
};

}  // namespace wolff::internal
