#pragma once

#include <cmath>
#include <memory>
#include <utility>

#include "engine/cluster/tile/mirror_bonds.h"
#include "engine/cluster/tile/thinned_ghost.h"
#include "engine/kernel/model_kernel.h"
#include "engine/measure/planar_sums.h"

namespace wolff {

// The tile kernel of vectors, clock states and heights. The model also has
//
//   PlanarKind kind()
//   double bond_cost()                       BondCost over the product of the two projections
//   Spin Import(const float*)                the inverse of Export
//   void SetMirror(Move, Mirror&)
//   PlanarTransform Planar(Transform)
//   bool canonical_field()                   whether these next two hold
//   double GhostCostFactor(Transform, Move)  GhostBondCost over the projection
//   double CanonicalFieldSum(Sums, N)
//   void CheckMagnitude(double)              optional: sees the largest value at each rebase
//   MakeFieldBatch()                         optional: evaluates the field of many sites at once
template <BuiltInModel M>
class PlanarKernel final : public ModelKernel<M> {
 public:
  using Spin = typename M::Spin;
  using Move = typename M::Move;

  PlanarKernel(const KernelSetup& setup, M model)
      : ModelKernel<M>(setup),
        model_(std::move(model)),
        grid_(setup.lattice),
        spins_(grid_, model_.kind()),
        frame_(model_.Identity()),
        bonds_(MirrorBonds::Create({grid_, spins_, beta_ * model_.bond_cost(), setup.evertz_x,
                                    setup.Key(KernelSetup::Stream::kBonds)})),
        flood_(grid_, *bonds_, abort_),
        ghost_(beta_, model_.FieldRange(), setup.Key(KernelSetup::Stream::kGhost)) {
    if (model_.kind().space != PlanarKind::kVector) return;
    grid_.ForEachTile([&](TileRef tile) {
      const Word sites = grid_.Sites(tile);
      for (int bit = 0; bit < kTileSites; ++bit) spins_.Of(tile)[bit] = (sites >> bit) & 1;
    });
  }

 private:
  using ModelKernel<M>::abort_;
  using ModelKernel<M>::beta_;
  using ModelKernel<M>::rng_;
  using ModelKernel<M>::setup_;

  static constexpr bool kBatchesField = requires(const M& model) { model.MakeFieldBatch(); };

  const M& model() const override { return model_; }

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

  Kernel::Flipped FlipOne() override {
    const TileSite seed = grid_.Locate(rng_.Below(grid_.sites()));
    const Move move = DrawMove(model_, rng_, BareSpin(seed), frame_);
    model_.SetMirror(move, bonds_->mirror());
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
        *cost++ = factor * model_.Projection(move, BareSpin(place));
    } else if constexpr (kBatchesField) {
      field_batch_->GhostCosts(grid_, spins_, model_.Planar(frame_),
                               model_.Planar(model_.Compose(frame_, move)), places, cost);
    } else {
      for (const TileSite place : places) {
        *cost++ = GhostBondCost(model_, frame_, move, grid_.SiteAt(place), BareSpin(place));
      }
    }
  }

  void Rebase() override {
    if constexpr (requires { model_.Recentred(frame_, Spin{}); }) {
      frame_ = model_.Recentred(frame_, BareSpin({0, 0}));
    }
    [[maybe_unused]] const float largest = spins_.Transform(grid_, model_.Planar(frame_));
    if constexpr (requires { model_.CheckMagnitude(largest); }) model_.CheckMagnitude(largest);
    frame_ = model_.Identity();
  }

  void AddSums(Sums& sums) override {
    const Survey& survey = setup_.survey;
    const BondSums bonds = SumPlanarSpins(grid_, spins_, survey, sums);
    const bool heights = model_.kind().space == PlanarKind::kHeight;
    for (int k = 0; k < grid_.directions(); ++k) {
      const double coupling = setup_.config.coupling * grid_.factor(k);
      const double distance = bonds.distance_squared[k];
      const double bond = coupling * (heights ? -distance : bonds.count[k] - distance / 2);
      const double twist = k < std::ssize(survey.twist) ? survey.twist[k] : 0;
      sums.bonds += bond;
      sums.twist_cosine += twist * twist * bond;
      sums.twist_sine += twist * coupling * bonds.cross[k];
    }
    sums.field = FieldSum(sums);
  }

  double FieldSum(const Sums& sums) {
    if (model_.canonical_field()) return model_.CanonicalFieldSum(sums, grid_.sites());
    if constexpr (kBatchesField) {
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
    model_.Transfer(frame_, archive);
    archive.Span(spins_.values());
    bonds_->Transfer(archive);
    ghost_.Transfer(archive);
    if (!archive.reading()) return;
    const auto modest = [](float value) { return std::abs(value) <= 0x1p24F; };
    if (!archive.Require(std::ranges::all_of(spins_.values(), modest))) return;
    for (int64_t site = 0; site < grid_.sites(); ++site) {
      archive.Require(model_.IsSpin(BareSpin(grid_.Locate(site))));
    }
  }

  static auto MakeFieldBatch(const M& model) {
    if constexpr (kBatchesField) {
      return model.MakeFieldBatch();
    } else {
      return nullptr;
    }
  }

  M model_;
  TileGrid grid_;
  PlanarSpins spins_;
  typename M::Transform frame_;
  std::unique_ptr<MirrorBonds> bonds_;
  MarkedFlood flood_;
  ThinnedGhost ghost_;
  decltype(MakeFieldBatch(std::declval<M>())) field_batch_ = MakeFieldBatch(model_);
};

}  // namespace wolff
