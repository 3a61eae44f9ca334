// Integer heights: the discrete Gaussian model, and any other coupling of the height difference.

#include <cmath>
#include <cstdint>

#include "engine/base/errors.h"
#include "engine/kernel/general_kernel.h"
#include "engine/kernel/planar_kernel.h"
#include "engine/models/confinement.h"
#include "engine/models/description.h"
#include "engine/models/dihedral.h"
#include "engine/models/potential.h"
#include "engine/models/site_field.h"

namespace wolff {
namespace {

// Z/J as a function of the absolute height difference.
class HeightCoupling {
 public:
  static absl::StatusOr<HeightCoupling> Parse(const RunConfig& config) {
    const std::string text = config.height_coupling.empty() ? "-d^2" : config.height_coupling;
    const std::string variables[] = {"d"};
    absl::StatusOr<Formula> formula =
        Formula::Parse("height_coupling", text, variables, config.parameters);
    if (!formula.ok()) return formula.status();
    HeightCoupling coupling(*std::move(formula));
    for (int d = 0; d < kTabulated; ++d) {
      const double value = coupling.Evaluate(d);
      if (std::isnan(value) || value > kLargestEnergy || (d < 2 && value < -kLargestEnergy)) {
        return BadValue("height_coupling", "is ", value, " at d=", d, "; it must be finite");
      }
      coupling.table_.push_back(value);
    }
    return coupling;
  }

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

class HeightModel : public DihedralModel {
 public:
  using Spin = int32_t;

  // Keeps the tile kernel's floats exact.
  static constexpr int32_t kTallest = 1 << 21;

  HeightModel(const KernelSetup& setup, HeightCoupling shape, Potential potential, double sigma)
      : coupling_(setup.config.coupling),
        field_(setup.config.field),
        sigma_(sigma),
        mirrors_at_seed_(setup.evertz_x < 1),
        shape_(std::move(shape)),
        potential_(std::move(potential)),
        site_field_(setup.config, setup.lattice.sites(), 1) {
    if (field_ != 0 || !site_field_.empty()) field_range_ = INFINITY;
    field_range_ += potential_.Bound({-INFINITY, INFINITY}).width();
    if (!potential_.present() || potential_.positional()) return;
    for (Spin height = -kTabulated; height < kTabulated; ++height) {
      potential_table_.push_back(SteepPotential(potential_, 0, height));
    }
  }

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
  static void Transfer(Transform& g, Archive& archive) {
    archive.Values(g);
    archive.Require((g.sign == 1 || g.sign == -1) && IsSpin(g.shift));
  }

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

  static PlanarKind kind() { return {.space = PlanarKind::kHeight}; }
  double bond_cost() const { return coupling_; }
  static Spin Import(const float* values) { return static_cast<Spin>(*values); }
  bool canonical_field() const { return !potential_.present() && site_field_.empty(); }
  double GhostCostFactor(Transform g, Move move) const {
    return -field_ * (move.m + 2.0 * g.sign * g.shift);
  }
  double CanonicalFieldSum(const Sums& sums, int64_t sites) const {
    return -field_ * (sums.squares +
                      sums.centre * (2 * sums.total[0] + sums.centre * static_cast<double>(sites)));
  }

 private:
  static constexpr Spin kTabulated = 256;

  double At(Site site, Spin spin) const {
    const double value = SteepPotential(potential_, site, spin);
    if (value <= kLargestEnergy) return value;
    Potential::Variables variables{};
    variables[Potential::kS] = spin;
    return potential_.At(site, variables);
  }

  double coupling_;
  double field_;
  double sigma_;
  bool mirrors_at_seed_;
  double field_range_ = 0;
  HeightCoupling shape_;
  Potential potential_;
  std::vector<double> potential_table_;
  SiteField site_field_;
  mutable bool too_tall_ = false;
};

// Every bond must hold its two heights together, or the energy has no lower bound.
absl::Status CheckBondsBind(const RunConfig& config, const Lattice& lattice,
                            const HeightCoupling& shape) {
  if (config.coupling < 0 || lattice.has_negative_weights() || config.negative_bonds > 0) {
    return BadValue(config.negative_bonds > 0 ? "negative_bonds" : "coupling",
                    "a negative bond drives heights apart without limit; keep all at least 0");
  }
  if (config.random_field != 0) {
    return BadValue("random_field",
                    "would make the field of some heights negative, and the energy "
                    "unbounded; use site_fields or a potential of x, y and z");
  }
  if (shape(1 << 20) < shape(1 << 10) && shape(1 << 10) < shape(0)) return absl::OkStatus();
  if (shape(1 << 20) < -kLargestEnergy) return absl::OkStatus();
  return BadValue("height_coupling", "must fall without limit as d grows, as -abs(d) does");
}

// About 2.4 times the spread of one height between fixed neighbours.
double HeightStep(const RunConfig& config, const Lattice& lattice, const HeightCoupling& shape) {
  const auto cost = [&](double step) {
    return 2 * lattice.stiffness() * config.coupling * (shape(0) - shape(static_cast<int>(step))) +
           config.field * step * step;
  };
  double step = 1;
  while (step < 1000 && cost(step) < 2 * config.temperature) step = std::ceil(step * 1.25);
  return cost(step) > 0 ? step : 1;
}

}  // namespace

absl::StatusOr<ModelDescription> DescribeHeights(const RunConfig& config, const Lattice& lattice) {
  WOLFF_RETURN_IF_ERROR(CheckChoice("move", config.move, {"auto", "near"}));
  absl::StatusOr<HeightCoupling> shape = HeightCoupling::Parse(config);
  if (!shape.ok()) return shape.status();
  WOLFF_RETURN_IF_ERROR(CheckBondsBind(config, lattice, *shape));
  absl::StatusOr<Potential> potential = Potential::Parse(config, lattice, {.s = true});
  if (!potential.ok()) return potential.status();
  WOLFF_RETURN_IF_ERROR(
      potential->Probe(5, [](int k, auto& variables) { variables[Potential::kS] = k - 2; }));
  WOLFF_RETURN_IF_ERROR(SiteField::Check(config, lattice.sites(), 1));
  const absl::StatusOr<bool> confined = IsConfined(config, *potential);
  if (!confined.ok()) return confined.status();

  const double sigma = config.sigma.value_or(HeightStep(config, lattice, *shape));
  ModelDescription description{.spin_kind = "height", .move = "near", .sigma = sigma};
  description.observables = {.heights = true, .anchored = *confined, .conjugate = {{0, -1, 0}}};
  if (!*confined && potential->present()) {
    description.warnings.emplace_back(
        "unconfined: the potential does not hold the surface at any height, so only quantities "
        "that ignore its mean height are reported.");
  }
  description.spin_bytes = sizeof(HeightModel::Spin);
  description.field_bytes = SiteField::Width(config, 1) * sizeof(double);
  description.tile_obstacle =
      config.height_coupling.empty() ? "" : "it takes only the default height_coupling";
  description.tile_spin_bytes = kTileSites * sizeof(float);
  description.tile_work_bytes = MarkedFlood::kBytesPerTile;
  description.prefers_tile = config.coupling > 0;
  description.make_kernel = [shape = *std::move(shape), potential = *std::move(potential),
                             sigma](const KernelSetup& setup) -> std::unique_ptr<Kernel> {
    HeightModel model(setup, shape, potential, sigma);
    if (setup.tile) return std::make_unique<PlanarKernel<HeightModel>>(setup, std::move(model));
    return std::make_unique<GeneralKernel<HeightModel>>(setup, std::move(model));
  };
  return description;
}

}  // namespace wolff
