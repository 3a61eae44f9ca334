#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>

#include "engine/models/runnable.h"

namespace wolff {

// A Model that a Simulation can run. Its spin is also a vector of 1 to 32 numbers, whose mean over
// the sites is the magnetization:
//
//   std::array<double, n> ToVector(Spin)     different spins must have different vectors
//   Spin FromVector(std::array<double, n>)   the spin that is nearest to a vector
//   Spin RandomSpin(Rng&)                    uniform over all spins
//
// A checkpoint holds the bytes of the spins and of one Transform, so they must hold no pointers.
template <class M>
concept MeasurableModel = Model<M> && std::is_trivially_copyable_v<typename M::Spin> &&
    std::is_trivially_copyable_v<typename M::Transform> &&
    requires(const M& model, const typename M::Spin& spin, Rng& rng) {
  { model.ToVector(spin)[0] } -> std::convertible_to<double>;
  requires std::tuple_size_v<decltype(model.ToVector(spin))>
  >= 1;
  requires std::tuple_size_v<decltype(model.ToVector(spin))>
  <= internal::kMaxComponents;
  { model.FromVector(model.ToVector(spin)) } -> std::convertible_to<typename M::Spin>;
  { model.RandomSpin(rng) } -> std::convertible_to<typename M::Spin>;
};

namespace internal {

// A user's model as a RunnableModel.
template <MeasurableModel M>
class CustomModel {
 public:
  using Spin = typename M::Spin;
  using Transform = typename M::Transform;
  using Move = typename M::Move;
  using Vector = decltype(std::declval<const M&>().ToVector(std::declval<Spin>()));
  static constexpr int kComponents = std::tuple_size_v<Vector>;
  static constexpr SpinTraits kTraits = {};

  explicit CustomModel(M model) : model_(std::move(model)) {}

  static SpinSpace Space() {
    return {.kind = "vector",
            .n = kComponents,
            .traits = kTraits,
            .components = kComponents,
            .simplex = false,
            .transverse = true,
            .anchored = true,
            .field_term = {},
            .warnings = {}};
  }

  Transform Identity() const { return model_.Identity(); }
  template <class TransformOrMove>
  Spin Act(const TransformOrMove& g, const Spin& spin) const {
    return model_.Act(g, spin);
  }
  Transform Compose(const Transform& g, const Move& move) const { return model_.Compose(g, move); }

  double Coupling(const Spin& s, const Spin& t) const { return model_.Coupling(s, t); }
  double Field(Site site, const Spin& spin) const { return model_.Field(site, spin); }
  double FieldRange() const { return FieldRangeOf(model_); }
  double BondCost(const Move& move, const Spin& s, const Spin& t) const {
    return BondCostOf(model_, move, s, t);
  }
  Move DrawMove(Rng& rng, const Spin& seed, const Transform& frame) const {
    return wolff::DrawMove(model_, rng, seed, frame);
  }

  // The move of a spin that is not the chain's own, so that its reverse is as likely.
  GlobalMove<Transform> DrawGlobalMove(Rng& rng) const {
    const Transform g = Compose(Identity(), DrawMove(rng, RandomSpin(rng), Identity()));
    return {g, g};
  }

  Spin OrderedSpin() const { return model_.FromVector(Vector{1}); }
  Spin RandomSpin(Rng& rng) const { return model_.RandomSpin(rng); }
  Spin Restored(const Spin& spin) const { return model_.FromVector(model_.ToVector(spin)); }
  void Accumulate(const Spin& spin, double weight, double* sums) const {
    for (const double component : model_.ToVector(spin)) *sums++ += weight * component;
  }
  double Correlation(const Spin& s, const Spin& t) const {
    const Vector u = model_.ToVector(s);
    const Vector v = model_.ToVector(t);
    double sum = 0;
    for (int c = 0; c < kComponents; ++c) sum += u[c] * v[c];
    return sum;
  }
  // No improved estimator is known for it, so nothing reads this.
  static double Projection(const Move&, const Spin&) { return 0; }
  float* Export(const Spin& spin, float* values) const {
    for (const double component : model_.ToVector(spin)) *values++ = static_cast<float>(component);
    return values;
  }
  Spin Import(const float* values) const {
    Vector vector{};
    std::copy_n(values, kComponents, vector.begin());
    return model_.FromVector(vector);
  }
  bool IsSpin(const Spin& spin) const { return Alike(spin, Restored(spin)); }
  static void VisitParts(Transform& g, auto visit) { visit(std::span(&g, 1)); }
  bool IsTransform(const Transform& g) const { return IsSpin(model_.Act(g, OrderedSpin())); }
  static absl::Status status() { return absl::OkStatus(); }

  // Tries the rules that clusters rest on with random spins. A model that breaks one would give
  // wrong averages with no other sign.
  absl::Status CheckRules(int64_t sites) const {
    constexpr int kTrials = 256;
    Rng rng({});
    Transform frame = Identity();
    for (int trial = 0; trial < kTrials; ++trial) {
      const Spin s = RandomSpin(rng);
      const Spin t = RandomSpin(rng);
      const Move move = DrawMove(rng, s, frame);
      const char* fault = BrokenRule(static_cast<Site>(rng.Below(sites)), s, t, move, frame);
      if (fault != nullptr) return absl::InvalidArgumentError(std::string("model: ") + fault);
      frame = trial % 8 == 7 ? Identity() : Compose(frame, move);
    }
    return absl::OkStatus();
  }

 private:
  static bool Near(double a, double b) {
    return std::abs(a - b) <= 1e-4 * (1 + std::abs(a) + std::abs(b));
  }
  bool Alike(const Spin& s, const Spin& t) const {
    return std::ranges::equal(model_.ToVector(s), model_.ToVector(t), Near);
  }

  const char* BrokenRule(Site site, const Spin& s, const Spin& t, const Move& move,
                         const Transform& frame) const {
    const double bond = Coupling(s, t);
    if (!std::isfinite(bond + Field(site, s))) return "Coupling and Field must be finite";
    if (!IsSpin(s) || !Near(Coupling(Restored(s), t), bond) ||
        !Near(Field(site, Restored(s)), Field(site, s))) {
      return "FromVector must undo ToVector";
    }
    if (!Near(Coupling(t, s), bond)) return "Coupling must be symmetric in its two spins";
    if (!Alike(Act(move, Act(move, s)), s)) return "a Move must be its own inverse";
    if (!Near(Coupling(Act(move, s), Act(move, t)), bond)) {
      return "a Move of both spins must leave Coupling unchanged";
    }
    if (!Alike(Act(Identity(), s), s)) return "Identity must leave every spin as it is";
    if (!Alike(Act(Compose(frame, move), s), Act(frame, Act(move, s)))) {
      return "Compose(g, move) must act as the move and then as g";
    }
    if (!Near(BondCost(move, s, t), bond - Coupling(Act(move, s), t))) {
      return "BondCost must equal Coupling(s, t) - Coupling(Act(move, s), t)";
    }
    if (std::abs(Field(site, s) - Field(site, t)) > FieldRange() * (1 + 1e-6)) {
      return "FieldRange must be at least max B - min B";
    }
    return nullptr;
  }

  M model_;
};

}  // namespace internal
}  // namespace wolff
