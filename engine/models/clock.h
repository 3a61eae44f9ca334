#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

#include "engine/models/dihedral.h"
#include "engine/models/runnable.h"
#include "engine/models/state_field.h"

namespace wolff::internal {

// The cosine and sine of pi k / q for k in [0, 4q), exact where they are 0 or 1.
class HalfSteps {
 public:
  explicit HalfSteps(int q) {
    const auto tidy = [](double value) { return std::abs(value) < 1e-12 ? 0 : value; };
    for (int k = 0; k < 4 * q; ++k) {
      const double angle = std::numbers::pi * (k % (2 * q)) / q;
      table_.push_back({tidy(std::cos(angle)), tidy(std::sin(angle))});
    }
  }

  double Cos(int k) const { return table_[k][0]; }
  double Sin(int k) const { return table_[k][1]; }

 private:
  std::vector<std::array<double, 2>> table_;
};

// q directions in the plane, with Z = J cos(angle between them).
class ClockModel : public DihedralModel {
 public:
  using Spin = uint16_t;

  static constexpr SpinTraits kTraits = {.angle = true};

  static absl::StatusOr<ClockModel> Create(const RunConfig& config, const Lattice& lattice,
                                           Checks checks);
  static absl::Status SetMove(const MoveChoice& choice);
  void BuildSiteFields(const RunConfig& config) { field_.Build(config); }
  SpinSpace Space() const;

  Spin Act(Transform g, Spin spin) const { return Wrap(g.sign * spin + g.shift); }
  Spin Act(Move move, Spin spin) const { return Wrap(move.m - spin); }
  Transform Compose(Transform g, Move move) const { return {-g.sign, Act(g, move.m)}; }

  double Coupling(Spin s, Spin t) const { return coupling_ * Correlation(s, t); }
  double Field(Site site, Spin spin) const { return field_(site, spin); }
  double FieldRange() const { return field_.range(); }
  double BondCost(Move move, Spin s, Spin t) const {
    return bond_cost() * Projection(move, s) * Projection(move, t);
  }
  // With even q, half of the reflections would not be ergodic.
  Move DrawMove(Rng& rng, Spin) const { return {RandomSpin(rng)}; }
  // A reflection, or now and then a rotation.
  GlobalMove<Transform> DrawGlobalMove(Rng& rng) const {
    const int32_t shift = RandomSpin(rng);
    if (rng.Below(4) == 0) return {{1, shift}, {1, Wrap(-shift)}};
    return {{-1, shift}, {-1, shift}};
  }
  int HeatBathWindow() const { return std::min(q_, kWidestWindow); }
  static double ImprovedWeight() { return 2; }

  static Spin OrderedSpin() { return 0; }
  static Spin Restored(Spin spin) { return spin; }
  Spin RandomSpin(Rng& rng) const { return static_cast<Spin>(rng.Below(q_)); }
  void Accumulate(Spin spin, double weight, double* sums) const {
    sums[0] += weight * steps_.Cos(2 * spin);
    sums[1] += weight * steps_.Sin(2 * spin);
  }
  double Cosine(Spin spin) const { return steps_.Cos(2 * spin); }
  double Correlation(Spin s, Spin t) const { return steps_.Cos(2 * (q_ + s - t)); }
  double Projection(Move move, Spin spin) const { return steps_.Sin(2 * (q_ + spin) - move.m); }
  static float* Export(Spin spin, float* values) {
    *values = spin;
    return values + 1;
  }
  bool IsSpin(Spin spin) const { return spin < q_; }
  Spin Import(const float* values) const { return ImportState(*values, q_); }
  bool IsTransform(Transform g) const {
    return (g.sign == 1 || g.sign == -1) && g.shift >= 0 && g.shift < q_;
  }
  absl::Status status() const { return field_.potential().status(); }

  // BondCost over the product of the two projections.
  double bond_cost() const { return 2 * coupling_; }
  // Whether B is H.s with the same H on every site. The next two hold only then.
  bool canonical_field() const { return field_.uniform() && !field_.potential().present(); }
  const std::array<double, 2>& field_vector() const { return field_vector_; }
  // Twice the field's component along the mirror's normal, in the ghost's frame.
  double GhostCostFactor(Transform g, Move move) const {
    const int mirror = (g.sign * move.m + 2 * g.shift + 2 * q_) % (2 * q_);
    return 2 * g.sign *
           (field_vector_[1] * steps_.Cos(mirror) - field_vector_[0] * steps_.Sin(mirror));
  }

  int states() const { return q_; }
  const StateField& field() const { return field_; }
  int site_field_width() const { return field_.site_width(); }
  // The potential at any angle, on a site that is in no special place.
  double PotentialAtAngle(double angle) const;

 private:
  ClockModel(const RunConfig& config, StateField field);

  Spin Wrap(int state) const { return state + q_ * ((state < 0) - (state >= q_)); }

  int q_;
  double coupling_;
  HalfSteps steps_;
  StateField field_;
  std::array<double, 2> field_vector_{};
};

}  // namespace wolff::internal
