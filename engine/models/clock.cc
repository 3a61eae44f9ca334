// The clock model: q directions in the plane.

#include <cmath>
#include <cstdint>
#include <numbers>

#include "engine/base/errors.h"
#include "engine/kernel/general_kernel.h"
#include "engine/kernel/planar_kernel.h"
#include "engine/models/description.h"
#include "engine/models/dihedral.h"
#include "engine/models/state_field.h"

namespace wolff {
namespace {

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

class ClockModel : public DihedralModel {
 public:
  using Spin = uint16_t;

  ClockModel(const RunConfig& config, StateField field)
      : q_(config.q), coupling_(config.coupling), steps_(q_), field_(std::move(field)) {
    for (int m = 0; m < q_; ++m) {
      field_vector_[0] += field_.components()[m] * steps_.Cos(2 * m);
      field_vector_[1] += field_.components()[m] * steps_.Sin(2 * m);
    }
  }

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
  void Transfer(Transform& g, Archive& archive) const {
    archive.Values(g);
    archive.Require((g.sign == 1 || g.sign == -1) && g.shift >= 0 && g.shift < q_);
  }
  absl::Status status() const { return field_.potential().status(); }

  PlanarKind kind() const { return {.space = PlanarKind::kClock, .q = q_}; }
  double bond_cost() const { return 2 * coupling_; }
  Spin Import(const float* values) const {
    return static_cast<Spin>(*values >= 0 && *values < static_cast<float>(q_) ? *values : q_);
  }
  bool canonical_field() const { return field_.uniform() && !field_.potential().present(); }
  // Twice the field's component along the mirror's normal, in the ghost's frame.
  double GhostCostFactor(Transform g, Move move) const {
    const int mirror = (g.sign * move.m + 2 * g.shift + 2 * q_) % (2 * q_);
    return 2 * g.sign *
           (field_vector_[1] * steps_.Cos(mirror) - field_vector_[0] * steps_.Sin(mirror));
  }
  double CanonicalFieldSum(const Sums& sums, int64_t) const {
    return field_vector_[0] * sums.total[0] + field_vector_[1] * sums.total[1];
  }

  StateField& field() { return field_; }

 private:
  Spin Wrap(int state) const { return state + q_ * ((state < 0) - (state >= q_)); }

  int q_;
  double coupling_;
  HalfSteps steps_;
  StateField field_;
  std::array<double, 2> field_vector_{};
};

void SetClockAngle(double angle, Potential::Variables& variables) {
  variables[Potential::kTheta] = angle;
  variables[Potential::kFirstComponent] = std::cos(angle);
  variables[Potential::kFirstComponent + 1] = std::sin(angle);
}

StateSpace ClockStates(int q) {
  const auto steps = std::make_shared<const HalfSteps>(q);
  return {.states = q,
          .components = q,
          .unit_field = [=](int m, int state) { return steps->Cos(2 * (q + state - m)); },
          .names = {.s = true, .theta = true, .components = 2},
          .set_variables =
              [=](int state, Potential::Variables& variables) {
                variables[Potential::kS] = state;
                variables[Potential::kTheta] = 2 * std::numbers::pi * state / q;
                variables[Potential::kFirstComponent] = steps->Cos(2 * state);
                variables[Potential::kFirstComponent + 1] = steps->Sin(2 * state);
              }};
}

int ClockHarmonic(const RunConfig& config, const Potential& potential) {
  if (config.harmonic != 0 || !potential.present()) return config.harmonic;
  return FindHarmonic([&](double angle) {
    Potential::Variables variables{};
    variables[Potential::kS] = angle * config.q / (2 * std::numbers::pi);
    SetClockAngle(angle, variables);
    return potential.Raw(potential.lattice().sites() / 3, variables);
  });
}

}  // namespace

absl::StatusOr<ModelDescription> DescribeClock(const RunConfig& config, const Lattice& lattice) {
  WOLFF_RETURN_IF_ERROR(CheckStates(config));
  WOLFF_RETURN_IF_ERROR(CheckChoice("move", config.move, {"auto", "uniform"}));
  absl::StatusOr<StateField> field = StateField::Create(config, lattice, ClockStates(config.q));
  if (!field.ok()) return field.status();

  ModelDescription description{.spin_kind = "angle", .move = "uniform"};
  description.observables = {.components = 2,
                             .transverse = !config.potential.empty() ||
                                           !config.field_components.empty() ||
                                           SiteField::Width(config, 1) > 1,
                             .harmonic = ClockHarmonic(config, field->potential()),
                             .improved_weight = 2,
                             .conjugate = FieldConjugate{}};
  description.spin_bytes = sizeof(ClockModel::Spin);
  description.field_bytes = SiteField::Width(config, 1) * sizeof(double);
  description.tile_obstacle = "";
  description.tile_spin_bytes = kTileSites * sizeof(float);
  description.tile_work_bytes = MarkedFlood::kBytesPerTile;
  description.prefers_tile =
      ClustersFillTiles(config, lattice, config.q == 2 ? 1 : 0.5, field->range());
  description.make_kernel =
      [field = *std::move(field)](const KernelSetup& setup) -> std::unique_ptr<Kernel> {
    ClockModel model(setup.config, field);
    model.field().Build(setup.config);
    if (setup.tile) return std::make_unique<PlanarKernel<ClockModel>>(setup, std::move(model));
    return std::make_unique<GeneralKernel<ClockModel>>(setup, std::move(model));
  };
  return description;
}

}  // namespace wolff
