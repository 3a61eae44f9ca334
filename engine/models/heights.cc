#include "engine/models/heights.h"

#include "engine/models/confinement.h"

namespace wolff::internal {
namespace {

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

}  // namespace

absl::StatusOr<HeightCoupling> HeightCoupling::Parse(const RunConfig& config) {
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

HeightModel::HeightModel(const RunConfig& config, HeightCoupling shape, Potential potential,
                         bool confined)
    : coupling_(config.coupling),
      field_(config.field),
      gaussian_(config.height_coupling.empty()),
      confined_(confined),
      site_field_width_(SiteField::Width(config, 1)),
      shape_(std::move(shape)),
      potential_(std::move(potential)) {
  if (field_ != 0 || site_field_width_ > 0) field_range_ = INFINITY;
  field_range_ += potential_.Bound({-INFINITY, INFINITY}).width();
}

absl::StatusOr<HeightModel> HeightModel::Create(const RunConfig& config, const Lattice& lattice,
                                                Checks checks) {
  WOLFF_ASSIGN_OR_RETURN(HeightCoupling shape, HeightCoupling::Parse(config));
  WOLFF_RETURN_IF_ERROR(CheckBondsBind(config, lattice, shape));
  WOLFF_ASSIGN_OR_RETURN(Potential potential, Potential::Parse(config, lattice, {.s = true}));
  if (checks == Checks::kThorough) {
    WOLFF_RETURN_IF_ERROR(
        potential.Probe(5, [](int k, auto& variables) { variables[Potential::kS] = k - 2; }));
  }
  WOLFF_RETURN_IF_ERROR(SiteField::Check(config, lattice.sites(), 1, checks));
  WOLFF_ASSIGN_OR_RETURN(const bool confined, IsConfined(config, potential));
  return HeightModel(config, std::move(shape), std::move(potential), confined);
}

absl::Status HeightModel::SetMove(const MoveChoice& choice) {
  sigma_ = choice.sigma.value_or(1);
  mirrors_at_seed_ = choice.evertz_x < 1;
  return CheckChoice("move", choice.move, {"auto", "near"});
}

void HeightModel::BuildSiteFields(const RunConfig& config) {
  site_field_ = SiteField(config, potential_.lattice().sites(), 1);
  if (!potential_.present() || potential_.positional()) return;
  for (Spin height = -kTabulated; height < kTabulated; ++height) {
    potential_table_.push_back(SteepPotential(potential_, 0, height));
  }
}

SpinSpace HeightModel::Space() const {
  SpinSpace space = {
      .kind = "height", .traits = kTraits, .anchored = confined_, .field_term = {{.scale = -1}}};
  if (!confined_ && potential_.present()) {
    space.warnings.emplace_back(
        "unconfined: the potential does not hold the surface at any height, so only quantities "
        "that ignore its mean height are reported.");
  }
  return space;
}

double HeightModel::At(Site site, Spin spin) const {
  const double value = SteepPotential(potential_, site, spin);
  if (value <= kLargestEnergy) return value;
  Potential::Variables variables{};
  variables[Potential::kS] = spin;
  return potential_.At(site, variables);
}

}  // namespace wolff::internal
