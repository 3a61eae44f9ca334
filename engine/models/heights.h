#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "engine/base/errors.h"
#include "engine/models/dihedral.h"
#include "engine/models/potential.h"
#include "engine/models/runnable.h"
#include "engine/models/site_field.h"

namespace wolff::internal {

// Z/J as a function of the absolute height difference.
class HeightCoupling {
 public:
  static absl::StatusOr<HeightCoupling> Parse(const RunConfig& config);

  double operator()(int d) const { return d < kTabulated ? table_[d] : Evaluate(d); }

 private:
  static constexpr int kTabulated = 128;

  explicit HeightCoupling(Formula formula) : formula_(std::move(formula)) {}
  // A steep coupling may overflow where no surface goes.
  double Evaluate(double d) const {
    return std::max(formula_.Evaluate({&d, 1}), -2 * kLargestEnergy);
  }

  Formula formula_;
  std::vector<double> table_;
};

// Integer heights: the discrete Gaussian model, and any other coupling of the height difference.
class HeightModel : public DihedralModel {
 public:
  using Spin = int32_t;

  static constexpr SpinTraits kTraits = {.height = true};
  // Floats hold sums and differences of such heights exactly.
  static constexpr int32_t kTallest = 1 << 21;

  static absl::StatusOr<HeightModel> Create(const RunConfig& config, const Lattice& lattice,
                                            Checks checks);
  absl::Status SetMove(const MoveChoice& choice);
  void BuildSiteFields(const RunConfig& config);
  SpinSpace Space() const;

  static Spin Act(Transform g, Spin spin) { return g.sign * spin + g.shift; }
  static Spin Act(Move move, Spin spin) { return move.m - spin; }
  static Transform Compose(Transform g, Move move) { return {-g.sign, Act(g, move.m)}; }

  double Coupling(Spin s, Spin t) const { return coupling_ * shape_(std::abs(s - t)); }
  double Field(Site site, Spin spin) const {
    const double strength = site_field_.empty() ? field_ : field_ + site_field_.At(site)[0];
    if (!potential_.present()) return -strength * Square(spin);
    const auto index = static_cast<size_t>(int64_t{spin} + kTabulated);
    const double tabulated = index < potential_table_.size() ? potential_table_[index] : NAN;
    return -strength * Square(spin) + (tabulated <= kLargestEnergy ? tabulated : At(site, spin));
  }
  double FieldRange() const { return field_range_; }

  // The seed moves by a step that is as likely as its reverse. A mirror at the seed's own height
  // does something only if Evertz's x lets its bonds join.
  Move DrawMove(Rng& rng, Spin seed) const {
    if (mirrors_at_seed_ && rng.Below(3) == 0) return {2 * seed};
    const double offset = sigma_ * rng.Normal();
    return {2 * seed + static_cast<int32_t>(offset + std::copysign(1.0, offset))};
  }
  // A step up or down, or a reflection: most often about 0, which a field H leaves unchanged.
  GlobalMove<Transform> DrawGlobalMove(Rng& rng) const {
    const uint64_t choice = rng.Below(3);
    const int32_t step = DrawMove(rng, 0).m;
    if (choice == 0) return {{1, step}, {1, -step}};
    const Transform mirror = {-1, choice == 1 ? 0 : step};
    return {mirror, mirror};
  }
  int HeatBathWindow() const { return static_cast<int>(std::min(2 * sigma_ + 2, 32.0)); }
  static double ImprovedWeight() { return 0; }

  static Spin OrderedSpin() { return 0; }
  Spin RandomSpin(Rng& rng) const { return static_cast<Spin>(std::lround(sigma_ * rng.Normal())); }
  static void Accumulate(Spin spin, double weight, double* sums) { *sums += weight * spin; }
  static double Square(double height) { return height * height; }
  static double Correlation(Spin s, Spin t) { return Square(s - t); }
  static double Projection(Move move, Spin spin) { return 2.0 * spin - move.m; }
  static float* Export(Spin spin, float* values) {
    *values = static_cast<float>(spin);
    return values + 1;
  }
  static bool IsSpin(Spin spin) { return spin >= -8 * kTallest && spin <= 8 * kTallest; }
  static Spin Import(const float* values) { return static_cast<Spin>(*values); }
  static bool IsTransform(Transform g) { return (g.sign == 1 || g.sign == -1) && IsSpin(g.shift); }

  // Without a field, the surface wanders freely and can be put back anywhere.
  Transform Recentred(Transform g, Spin first) const {
    return field_range_ == 0 ? Transform{1, -first} : g;
  }
  Spin Restored(Spin spin) const {
    CheckMagnitude(std::abs(spin));
    return too_tall_ ? 0 : spin;
  }
  void CheckMagnitude(double height) const { too_tall_ = too_tall_ || height > kTallest; }
  absl::Status status() const {
    if (!too_tall_) return potential_.status();
    return BadValue("potential", "the surface passed the height limit of ", kTallest,
                    "; confine it more tightly or lower the temperature");
  }

  // For the discrete Gaussian model: BondCost over the product of the two projections.
  double bond_cost() const { return coupling_; }
  // Whether B is -H s^2 with the same H on every site. The next two hold only then.
  bool canonical_field() const { return !potential_.present() && site_field_width_ == 0; }
  double field() const { return field_; }
  double GhostCostFactor(Transform g, Move move) const {
    return -field_ * (move.m + 2.0 * g.sign * g.shift);
  }

  const HeightCoupling& shape() const { return shape_; }
  bool gaussian() const { return gaussian_; }
  int site_field_width() const { return site_field_width_; }

 private:
  static constexpr Spin kTabulated = 256;

  HeightModel(const RunConfig& config, HeightCoupling shape, Potential potential, bool confined);
  double At(Site site, Spin spin) const;

  double coupling_;
  double field_;
  bool gaussian_;
  bool confined_;
  int site_field_width_;
  double sigma_ = 1;
  bool mirrors_at_seed_ = false;
  double field_range_ = 0;
  HeightCoupling shape_;
  Potential potential_;
  std::vector<double> potential_table_;
  SiteField site_field_;
  mutable bool too_tall_ = false;
};

}  // namespace wolff::internal
