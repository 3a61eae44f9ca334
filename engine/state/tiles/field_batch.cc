#include "engine/state/tiles/field_batch.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "engine/base/errors.h"

namespace wolff::internal {

VectorFieldBatch::VectorFieldBatch(const VectorField& field)
    : field_(field),
      n_(static_cast<int>(field.uniform().size())),
      local_(field.potential().positional() || !field.site_field().empty()),
      formula_(field.potential().formula().PlusLinear(Potential::kFirstComponent, field.uniform()),
               Potential::kFirstComponent + n_) {}

void VectorFieldBatch::Locate(Site site, int lane) {
  sites_[lane] = site;
  if (!field_.potential().positional()) return;
  const std::array<double, 3> position = field_.potential().lattice().Position(sites_[lane]);
  for (int axis = 0; axis < 3; ++axis)
    formula_.variable(Potential::kX + axis)[lane] = position[axis];
}

const double* VectorFieldBatch::Evaluate(Word live) {
  const double* values = formula_.Evaluate(std::bit_width(live));
  Word redone = live & formula_.LanesBeyond(kLargestEnergy);
  if (redone == 0 && field_.site_field().empty()) return values;
  std::copy_n(values, FormulaBatch::kLanes, result_);
  for (; live != 0; live &= live - 1) {
    const int lane = std::countr_zero(live);
    double components[kMaxComponents];
    for (int c = 0; c < n_; ++c)
      components[c] = formula_.variable(Potential::kFirstComponent + c)[lane];
    const std::span<const double> spin(components, n_);
    // The scalar path has the last word on a doubtful value, and reports it if it is bad.
    result_[lane] = (redone >> lane) & 1
                        ? DotProduct(field_.uniform(), spin) + field_.Extra(sites_[lane], spin)
                        : values[lane] + DotProduct(field_.site_field().At(sites_[lane]), spin);
  }
  return result_;
}

void VectorFieldBatch::GhostCosts(absl::FunctionRef<Site(TileSite)> site_at,
                                  const FloatSpins& spins, const FloatTransform& before,
                                  const FloatTransform& after, std::span<const TileSite> places,
                                  double* costs) {
  const int count = static_cast<int>(places.size());
  for (int c = 0; c < n_; ++c) {
    float* row = gathered_ + c * FormulaBatch::kLanes;
    for (const TileSite place : places) *row++ = spins.Of(place.tile)[c * kTileSites + place.bit];
  }
  for (int lane = 0; local_ && lane < count; ++lane) Locate(site_at(places[lane]), lane);
  const auto field_after = [&](const FloatTransform& transform) {
    for (int c = 0; c < n_; ++c) {
      formula_.SetCosine(Potential::kFirstComponent + c,
                         transform.matrix.subspan(c * transform.stride, n_), gathered_, count);
    }
    return Evaluate(kWholeTile >> (FormulaBatch::kLanes - count));
  };
  std::copy_n(field_after(before), count, costs);
  const double* moved = field_after(after);
  for (int lane = 0; lane < count; ++lane) costs[lane] -= moved[lane];
}

double VectorFieldBatch::Sum(const TileGrid& grid, const FloatSpins& spins) {
  static_assert(FormulaBatch::kLanes == kTileSites);
  constexpr double kUnit[] = {1};
  std::array<double, kTileSites> by_bit{};
  grid.ForEachTile([&](TileRef tile) {
    const Word sites = grid.Sites(tile);
    for (Word left = local_ ? sites : 0; left != 0; left &= left - 1) {
      Locate(grid.SiteAt({tile, std::countr_zero(left)}), std::countr_zero(left));
    }
    for (int c = 0; c < n_; ++c) {
      formula_.SetCosine(Potential::kFirstComponent + c, kUnit, spins.Of(tile) + c * kTileSites,
                         kTileSites);
    }
    const double* values = Evaluate(sites);
    if (sites == kWholeTile) {
      for (int bit = 0; bit < kTileSites; ++bit) by_bit[bit] += values[bit];
    } else {
      for (int bit = 0; bit < kTileSites; ++bit)
        by_bit[bit] += (sites >> bit) & 1 ? values[bit] : 0;
    }
  });
  return std::accumulate(by_bit.begin(), by_bit.end(), 0.0);
}

}  // namespace wolff::internal
