#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "engine/models/runnable.h"
#include "engine/models/state_field.h"

namespace wolff::internal {

// Spins whose coupling asks only whether they are equal. Read this one first: it is the simplest
// RunnableModel. The Ising model is its case of two states, with state 0 for +1.
class PottsModel {
 public:
  using Spin = uint16_t;
  // The symmetry group is that of permutations, and a move swaps two states.
  using Transform = std::vector<Spin>;
  struct Move {
    Spin from;
    Spin to;
  };

  static constexpr SpinTraits kTraits = {};

  static absl::StatusOr<PottsModel> Ising(const RunConfig& config, const Lattice& lattice,
                                          Checks checks);
  static absl::StatusOr<PottsModel> Potts(const RunConfig& config, const Lattice& lattice,
                                          Checks checks);
  absl::Status SetMove(const MoveChoice& choice) const;
  void BuildSiteFields(const RunConfig& config) { field_.Build(config); }
  SpinSpace Space() const;

  // The group.
  Transform Identity() const {
    Transform identity(states_);
    std::iota(identity.begin(), identity.end(), 0);
    return identity;
  }
  static Spin Act(const Transform& transform, Spin spin) { return transform[spin]; }
  static Spin Act(Move move, Spin spin) {
    return spin ^ (((spin == move.from) | (spin == move.to)) * (move.from ^ move.to));
  }
  static Transform Compose(Transform transform, Move move) {
    std::swap(transform[move.from], transform[move.to]);
    return transform;
  }

  // The energy. It is written without branches, since their outcomes would be random.
  double Coupling(Spin s, Spin t) const { return couplings_.unequal + bond_cost() * (s == t); }
  double Field(Site site, Spin spin) const { return field_(site, spin); }
  double FieldRange() const { return field_.range(); }
  double BondCost(Move move, Spin s, Spin t) const {
    return bond_cost() * ((s == t) - (Act(move, s) == t));
  }

  // Swaps the seed's state with any other.
  Move DrawMove(Rng& rng, Spin seed) const {
    if (states_ == 2) return {seed, static_cast<Spin>(1 - seed)};
    const auto other = static_cast<Spin>(rng.Below(states_ - 1));
    return {seed, static_cast<Spin>(other + (other >= seed))};
  }

  // s -> m - s takes any state to any other. A transposition is likelier to suit a field.
  GlobalMove<Transform> DrawGlobalMove(Rng& rng) const {
    Transform g = Identity();
    if (FieldRange() > 0 && rng.Below(2) == 0) {
      g = Compose(std::move(g), DrawMove(rng, RandomSpin(rng)));
    } else {
      std::ranges::reverse(g);
      std::rotate(g.begin(), g.begin() + RandomSpin(rng), g.end());
    }
    return {g, g};
  }
  int HeatBathWindow() const { return std::min(states_, kWidestWindow); }

  // The improved estimator of <m^2> is this times <(sum of projections)^2 / size> / N, if not 0.
  static double ImprovedWeight() { return 1; }

  // Spins as numbers.
  static Spin OrderedSpin() { return 0; }
  Spin RandomSpin(Rng& rng) const { return static_cast<Spin>(rng.Below(states_)); }
  static Spin Restored(Spin spin) { return spin; }
  static void Accumulate(Spin spin, double weight, double* sums) { sums[spin] += weight; }
  double Correlation(Spin s, Spin t) const { return (states_ * (s == t) - 1.0) / (states_ - 1); }
  static double Projection(Move move, Spin spin) { return (spin == move.from) - (spin == move.to); }
  float* Export(Spin spin, float* values) const {
    *values = static_cast<float>(signs_ ? 1 - 2 * spin : spin);
    return values + 1;
  }
  Spin Import(const float* values) const {
    return ImportState(signs_ ? (1 - *values) / 2 : *values, states_);
  }
  bool IsSpin(Spin spin) const { return spin < states_; }
  static void VisitParts(Transform& transform, auto visit) { visit(std::span(transform)); }
  bool IsTransform(Transform transform) const {
    std::ranges::sort(transform);
    return transform == Identity();
  }
  absl::Status status() const { return field_.potential().status(); }

  int states() const { return states_; }
  // Whether the two states are shown as +1 and -1.
  bool signs() const { return signs_; }
  // The rise in energy when equal spins come to differ.
  double bond_cost() const { return couplings_.equal - couplings_.unequal; }
  const StateField& field() const { return field_; }
  int site_field_width() const { return field_.site_width(); }

 private:
  struct Couplings {
    double equal;
    double unequal;
  };

  PottsModel(int states, Couplings couplings, StateField field, bool signs)
      : states_(states), couplings_(couplings), field_(std::move(field)), signs_(signs) {}

  int states_;
  Couplings couplings_;
  StateField field_;
  bool signs_;
};

}  // namespace wolff::internal
