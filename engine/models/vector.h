#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <span>
#include <vector>

#include "engine/models/runnable.h"
#include "engine/models/vector_field.h"
#include "engine/models/well_mirrors.h"
#include "engine/random/rng.h"

namespace wolff::internal {

// How the mirror of a vector spin is drawn.
struct VectorMoves {
  enum Kind {
    kUniform,
    // Near the seed's spin: the tangent of the angle between them is normal, with width `sigma`.
    kSmall,
    // The same, after turning the spin by a random multiple of pi / harmonic. For n = 2 only.
    kHarmonic,
    // Uniform or small, with equal chance.
    kMixed,
    // Uniform, or small (harmonic, if k is known), or a likely symmetry of the field, with equal
    // chance. Any other mirror pulls in the ghost, and so cannot take a domain to another well.
    kSymmetric,
  };

  Kind kind = kUniform;
  double sigma = 0;
  int harmonic = 0;
  // The angle of one of the k-fold field's wells.
  double well = 0;

  static absl::StatusOr<VectorMoves> Create(const MoveChoice& choice, const VectorField& field);
};

// The n of a config whose model is vector, xy or heisenberg.
absl::StatusOr<int> ComponentCount(const RunConfig& config);
// All but its traits.
SpinSpace VectorSpace(const VectorField& field);

// Unit vectors of n components, with Z = J s.t. Up to 3, n is kCapacity; above, it may be less.
template <int kCapacity>
class VectorModel {
 public:
  using Vector = std::array<double, kCapacity>;
  struct Spin {
    Vector s = {1};
  };
  // An orthogonal matrix, by rows.
  using Transform = std::array<double, kCapacity * kCapacity>;
  struct Move {
    Vector normal;
  };
  static constexpr SpinTraits kTraits = {.angle = kCapacity == 2, .twist = kCapacity == 2};

  VectorModel(double coupling, VectorField field) : coupling_(coupling), field_(std::move(field)) {
    for (int c = 0; c < n(); ++c) uniform_[c] = field_.uniform()[c];
  }
  absl::Status SetMove(const MoveChoice& choice) {
    const absl::StatusOr<VectorMoves> moves = VectorMoves::Create(choice, field_);
    if (moves.ok()) moves_ = *moves;
    return moves.status();
  }
  void BuildSiteFields(const RunConfig& config) {
    field_.Build(config);
    for (const std::vector<double>& normal : MirrorsBetweenWells(field_)) {
      std::ranges::copy(normal, well_mirrors_.emplace_back().normal.begin());
    }
  }
  SpinSpace Space() const {
    SpinSpace space = VectorSpace(field_);
    space.traits = kTraits;
    return space;
  }

  Transform Identity() const {
    Transform identity{};
    for (int c = 0; c < n(); ++c) identity[c * kCapacity + c] = 1;
    return identity;
  }
  Spin Act(const Transform& transform, const Spin& spin) const {
    return {Apply(transform, spin.s)};
  }
  Spin Act(const Move& move, Spin spin) const {
    Reflect(move, spin.s.data());
    return spin;
  }
  Transform Compose(Transform transform, const Move& move) const {
    for (int row = 0; row < n(); ++row) Reflect(move, &transform[row * kCapacity]);
    return transform;
  }

  double Coupling(const Spin& s, const Spin& t) const { return coupling_ * Correlation(s, t); }
  double Field(Site site, const Spin& spin) const {
    const double linear = Dot(uniform_, spin.s.data());
    return field_.canonical() ? linear : linear + field_.Extra(site, std::span(spin.s).first(n()));
  }
  double FieldRange() const { return field_.range(); }
  double BondCost(const Move& move, const Spin& s, const Spin& t) const {
    return bond_cost() * Projection(move, s) * Projection(move, t);
  }

  Move DrawMove(Rng& rng, const Spin& seed, const Transform& frame) const {
    using enum VectorMoves::Kind;
    if (moves_.kind == kSmall) return SmallMove(rng, seed);
    if (moves_.kind == kHarmonic) return HarmonicMove(rng, seed);
    const uint64_t choice = moves_.kind == kUniform ? 0 : rng.Below(moves_.kind == kMixed ? 2 : 3);
    if (choice == 0) return {RandomSpin(rng).s};
    if (choice == 2) return SymmetryOfField(rng, frame);
    return moves_.kind == kSymmetric && moves_.harmonic > 0 ? HarmonicMove(rng, seed)
                                                            : SmallMove(rng, seed);
  }
  // With no field, any mirror, with or without inversion. In one, inversion or a likely symmetry.
  GlobalMove<Transform> DrawGlobalMove(Rng& rng) const {
    Transform g = Identity();
    if (!well_mirrors_.empty() && rng.Below(2) == 0) {
      g = Compose(g, well_mirrors_[rng.Below(well_mirrors_.size())]);
      return {g, g};
    }
    const uint64_t choice = rng.Below(FieldRange() > 0 ? 4 : 2);
    if (FieldRange() == 0) g = Compose(g, {RandomSpin(rng).s});
    if (choice == 0) std::ranges::transform(g, g.begin(), std::negate());
    if (choice == 1 && FieldRange() > 0) g = Compose(g, MirrorAlongField(rng));
    if (choice >= 2) g = Compose(g, SymmetryOfField(rng, g));
    return {g, g};
  }
  double ImprovedWeight() const { return moves_.kind == VectorMoves::kUniform ? n() : 0; }

  static Spin OrderedSpin() { return {}; }
  Spin RandomSpin(Rng& rng) const {
    Vector direction{};
    if constexpr (kCapacity <= 3) {
      // A point in the ball, by rejection, takes no logarithms.
      do {
        for (double& component : direction) component = 2 * rng.Unit() - 1;
      } while (Dot(direction, direction.data()) >= 1);
    } else {
      for (int c = 0; c < n(); ++c) direction[c] = rng.Normal();
    }
    return {Unit(direction)};
  }
  Spin Restored(const Spin& spin) const { return {Unit(spin.s)}; }
  void Accumulate(const Spin& spin, double weight, double* sums) const {
    for (int c = 0; c < n(); ++c) sums[c] += weight * spin.s[c];
  }
  static double Cosine(const Spin& spin) requires(kCapacity == 2) { return spin.s[0]; }
  static double Cross(const Spin& s, const Spin& t) requires(kCapacity == 2) {
    return s.s[0] * t.s[1] - s.s[1] * t.s[0];
  }
  double Correlation(const Spin& s, const Spin& t) const { return Dot(s.s, t.s.data()); }
  double Projection(const Move& move, const Spin& spin) const {
    return Dot(move.normal, spin.s.data());
  }
  float* Export(const Spin& spin, float* values) const {
    for (int c = 0; c < n(); ++c) *values++ = static_cast<float>(spin.s[c]);
    return values;
  }
  bool IsSpin(const Spin& spin) const { return std::abs(Correlation(spin, spin) - 1) < 0.1; }
  Spin Import(const float* values) const {
    Spin spin;
    for (int c = 0; c < n(); ++c) spin.s[c] = values[c];
    return spin;
  }
  void VisitParts(Transform& transform, auto visit) const {
    for (int row = 0; row < n(); ++row) visit(std::span(&transform[row * kCapacity], n()));
  }
  static bool IsTransform(const Transform& transform) {
    return std::ranges::all_of(transform, [](double value) { return std::abs(value) < 2; });
  }
  absl::Status status() const { return field_.potential().status(); }

  double coupling() const { return coupling_; }
  // BondCost over the product of the two projections.
  double bond_cost() const { return 2 * coupling_; }
  // Whether B is H.s with the same H on every site. The next one holds only then.
  bool canonical_field() const { return field_.canonical(); }
  // GhostBondCost over the projection.
  double GhostCostFactor(const Transform& frame, const Move& move) const {
    return 2 * Dot(uniform_, Apply(frame, move.normal).data());
  }

  int n() const { return kCapacity <= 3 ? kCapacity : static_cast<int>(field_.uniform().size()); }
  const VectorField& field() const { return field_; }
  int site_field_width() const { return field_.site_width(); }

 private:
  Move SmallMove(Rng& rng, const Spin& seed) const {
    const Vector along = Unit(seed.s);
    const Vector any = RandomSpin(rng).s;
    const Vector across = Unit(Plus(any, -Dot(along, any.data()), along));
    return {Unit(Plus(across, moves_.sigma * rng.Normal(), along))};
  }

  Move HarmonicMove(Rng& rng, const Spin& seed) const {
    const Vector along = Unit(seed.s);
    const double turn = RandomFold(rng);
    const double angle = turn + std::atan(moves_.sigma * rng.Normal());
    return {{-along[1] * std::cos(angle) - along[0] * std::sin(angle),
             along[0] * std::cos(angle) - along[1] * std::sin(angle)}};
  }

  // A mirror of the k-fold field if k is known, and otherwise one of the hypercube.
  Move SymmetryOfField(Rng& rng, const Transform& frame) const {
    Vector physical{};
    if (moves_.harmonic > 0) {
      const double angle = moves_.well + RandomFold(rng);
      physical = {-std::sin(angle), std::cos(angle)};
    } else {
      const uint64_t first = rng.Below(n());
      const uint64_t second = rng.Below(n());
      physical[first] = 1;
      physical[second] = first < second ? 1 : -1;
    }
    Vector bare{};
    for (int row = 0; row < n(); ++row) {
      for (int c = 0; c < n(); ++c) bare[c] += physical[row] * frame[row * kCapacity + c];
    }
    return {Unit(bare)};
  }

  // A random mirror that holds the uniform field.
  Move MirrorAlongField(Rng& rng) const {
    const Vector any = RandomSpin(rng).s;
    if (field_.strength() == 0) return {any};
    const Vector along = Unit(uniform_);
    return {Unit(Plus(any, -Dot(along, any.data()), along))};
  }

  double RandomFold(Rng& rng) const {
    return std::numbers::pi * static_cast<double>(rng.Below(moves_.harmonic)) / moves_.harmonic;
  }

  double Dot(const Vector& u, const double* v) const {
    double sum = u[0] * v[0];
    for (int c = 1; c < n(); ++c) sum += u[c] * v[c];
    return sum;
  }
  Vector Plus(Vector u, double factor, const Vector& v) const {
    for (int c = 0; c < n(); ++c) u[c] += factor * v[c];
    return u;
  }
  Vector Unit(const Vector& v) const { return Plus({}, 1 / std::sqrt(Dot(v, v.data())), v); }
  Vector Apply(const Transform& transform, const Vector& v) const {
    Vector image{};
    for (int row = 0; row < n(); ++row) image[row] = Dot(v, &transform[row * kCapacity]);
    return image;
  }
  void Reflect(const Move& move, double* v) const {
    const double twice = 2 * Dot(move.normal, v);
    for (int c = 0; c < n(); ++c) v[c] -= twice * move.normal[c];
  }

  double coupling_;
  VectorField field_;
  VectorMoves moves_;
  Vector uniform_{};
  std::vector<Move> well_mirrors_;
};

}  // namespace wolff::internal
