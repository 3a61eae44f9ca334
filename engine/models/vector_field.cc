#include "engine/models/vector_field.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "engine/base/errors.h"
#include "engine/random/rng.h"

namespace wolff {
namespace {

constexpr int kComponent = Potential::kFirstComponent;

double DotProduct(std::span<const double> shorter, std::span<const double> longer) {
  return std::inner_product(shorter.begin(), shorter.end(), longer.begin(), 0.0);
}

// Tries the two ends of each axis, where poles like to be, and then random directions.
absl::Status ProbeSphere(const Potential& potential, int n) {
  Rng rng({});
  return potential.Probe(2 * n + 32, [&](int k, Potential::Variables& variables) {
    const std::span<double> spin(variables.data() + kComponent, n);
    for (int c = 0; c < n; ++c)
      spin[c] = k >= 2 * n ? rng.Normal() : c == k / 2 ? 1 - k % 2 * 2 : 0;
    const double length = std::sqrt(DotProduct(spin, spin));
    for (double& component : spin) component /= length;
  });
}

}  // namespace

absl::StatusOr<VectorField> VectorField::Create(const RunConfig& config, const Lattice& lattice,
                                                int n) {
  absl::StatusOr<std::vector<double>> uniform = UniformField(config, n);
  if (!uniform.ok()) return uniform.status();
  absl::StatusOr<Potential> potential =
      Potential::Parse(config, lattice, {.theta = n == 2, .components = n});
  if (!potential.ok()) return potential.status();
  WOLFF_RETURN_IF_ERROR(ProbeSphere(*potential, n));
  WOLFF_RETURN_IF_ERROR(SiteField::Check(config, lattice.sites(), n));
  const bool canonical = !potential->present() && SiteField::Width(config, n) == 0;
  return VectorField(*std::move(uniform), *std::move(potential), canonical);
}

VectorField::VectorField(std::vector<double> uniform, Potential potential, bool canonical)
    : uniform_(std::move(uniform)),
      potential_(std::move(potential)),
      strength_(std::sqrt(DotProduct(uniform_, uniform_))),
      range_(2 * strength_ + potential_.Bound({}).width()),
      canonical_(canonical) {}

void VectorField::Build(const RunConfig& config) {
  site_field_ = SiteField(config, potential_.lattice().sites(), static_cast<int>(uniform_.size()));
  range_ += 2 * site_field_.largest();
}

double VectorField::Extra(Site site, std::span<const double> spin) const {
  const double linear = DotProduct(site_field_.At(site), spin);
  if (!potential_.present()) return linear;
  Potential::Variables variables;
  // Rounding must not take a component out of the domain of acos or sqrt(1 - s1^2).
  for (size_t c = 0; c < spin.size(); ++c)
    variables[kComponent + c] = std::clamp(spin[c], -1.0, 1.0);
  return linear + potential_.At(site, variables);
}

VectorFieldBatch::VectorFieldBatch(const VectorField& field)
    : field_(field),
      n_(static_cast<int>(field.uniform().size())),
      local_(field.potential().positional() || !field.site_field().empty()),
      formula_(field.potential().formula().PlusLinear(kComponent, field.uniform()),
               kComponent + n_) {}

void VectorFieldBatch::Locate(const TileGrid& grid, TileSite place, int lane) {
  sites_[lane] = grid.SiteAt(place);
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
    for (int c = 0; c < n_; ++c) components[c] = formula_.variable(kComponent + c)[lane];
    const std::span<const double> spin(components, n_);
    // The scalar path has the last word on a doubtful value, and reports it if it is bad.
    result_[lane] = (redone >> lane) & 1
                        ? DotProduct(field_.uniform(), spin) + field_.Extra(sites_[lane], spin)
                        : values[lane] + DotProduct(field_.site_field().At(sites_[lane]), spin);
  }
  return result_;
}

void VectorFieldBatch::GhostCosts(const TileGrid& grid, const PlanarSpins& spins,
                                  const PlanarTransform& before, const PlanarTransform& after,
                                  std::span<const TileSite> places, double* costs) {
  const int count = static_cast<int>(places.size());
  for (int c = 0; c < n_; ++c) {
    float* row = gathered_ + c * FormulaBatch::kLanes;
    for (const TileSite place : places) *row++ = spins.Of(place.tile)[c * kTileSites + place.bit];
  }
  for (int lane = 0; local_ && lane < count; ++lane) Locate(grid, places[lane], lane);
  const auto field_after = [&](const PlanarTransform& transform) {
    for (int c = 0; c < n_; ++c) {
      formula_.SetCosine(kComponent + c, transform.matrix.subspan(c * transform.stride, n_),
                         gathered_, count);
    }
    return Evaluate(kWholeTile >> (FormulaBatch::kLanes - count));
  };
  std::copy_n(field_after(before), count, costs);
  const double* moved = field_after(after);
  for (int lane = 0; lane < count; ++lane) costs[lane] -= moved[lane];
}

double VectorFieldBatch::Sum(const TileGrid& grid, const PlanarSpins& spins) {
  static_assert(FormulaBatch::kLanes == kTileSites);
  constexpr double kUnit[] = {1};
  std::array<double, kTileSites> by_bit{};
  grid.ForEachTile([&](TileRef tile) {
    const Word sites = grid.Sites(tile);
    for (Word left = local_ ? sites : 0; left != 0; left &= left - 1) {
      Locate(grid, {tile, std::countr_zero(left)}, std::countr_zero(left));
    }
    for (int c = 0; c < n_; ++c) {
      formula_.SetCosine(kComponent + c, kUnit, spins.Of(tile) + c * kTileSites, kTileSites);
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

}  // namespace wolff
