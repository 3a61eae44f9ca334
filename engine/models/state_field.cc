#include "engine/models/state_field.h"

#include <algorithm>

#include "engine/base/errors.h"

namespace wolff::internal {

absl::Status CheckStates(const RunConfig& config) {
  if (config.q >= 2 && config.q <= kMaxStates) return absl::OkStatus();
  return BadValue("q", config.model, " needs a number of states from 2 to ", kMaxStates,
                  config.q == 0 ? "" : absl::StrCat(", not ", config.q));
}

absl::StatusOr<StateField> StateField::Create(const RunConfig& config, const Lattice& lattice,
                                              StateSpace space, Checks checks) {
  absl::StatusOr<std::vector<double>> components = UniformField(config, space.components);
  if (!components.ok()) return components.status();
  absl::StatusOr<Potential> potential = Potential::Parse(config, lattice, space.names);
  if (!potential.ok()) return potential.status();
  if (checks == Checks::kThorough) {
    WOLFF_RETURN_IF_ERROR(potential->Probe(space.states, space.set_variables));
  }
  WOLFF_RETURN_IF_ERROR(SiteField::Check(config, lattice.sites(), space.components, checks));
  return StateField(std::move(space), *std::move(components), *std::move(potential), config);
}

StateField::StateField(StateSpace space, std::vector<double> components, Potential potential,
                       const RunConfig& config)
    : space_(std::move(space)),
      components_(std::move(components)),
      potential_(std::move(potential)),
      table_(space_.states),
      site_width_(SiteField::Width(config, 1)),
      uniform_(!potential_.positional() && site_width_ == 0),
      transverse_(!config.potential.empty() || !config.field_components.empty() || site_width_ > 1),
      by_components_(!config.field_components.empty()) {
  Potential::Variables variables{};
  for (int state = 0; state < space_.states; ++state) {
    for (int m = 0; m < space_.components; ++m) {
      if (components_[m] != 0) table_[state] += components_[m] * space_.unit_field(m, state);
    }
    if (!potential_.present() || potential_.positional()) continue;
    space_.set_variables(state, variables);
    table_[state] += potential_.At(0, variables);
  }
  range_ = std::ranges::max(table_) - std::ranges::min(table_);
  if (potential_.positional()) range_ += potential_.Bound({-1, space_.states - 1.0}).width();
}

void StateField::Build(const RunConfig& config) {
  site_field_ = SiteField(config, potential_.lattice().sites(), 1);
  range_ += 2 * site_field_.largest();
}

bool StateField::two_valued() const {
  const auto [least, most] = std::ranges::minmax(table_);
  const Range ends = {least, most};
  return uniform_ && std::ranges::all_of(table_, [&](double value) {
           return value == ends.low || value == ends.high;
         });
}

double StateField::Local(Site site, int state) const {
  double field = 0;
  int m = 0;
  for (const double value : site_field_.At(site)) field += value * space_.unit_field(m++, state);
  if (!potential_.positional()) return field;
  Potential::Variables variables;
  space_.set_variables(state, variables);
  return field + potential_.At(site, variables);
}

}  // namespace wolff::internal
