#include "engine/models/potts.h"

#include "engine/base/errors.h"

namespace wolff::internal {

absl::StatusOr<PottsModel> PottsModel::Ising(const RunConfig& config, const Lattice& lattice,
                                             Checks checks) {
  const StateSpace space = {.states = 2,
                            .components = 1,
                            .unit_field = [](int, int state) { return 1.0 - 2 * state; },
                            .names = {.s = true},
                            .set_variables =
                                [](int state, Potential::Variables& variables) {
                                  variables[Potential::kS] = 1 - 2 * state;
                                }};
  WOLFF_ASSIGN_OR_RETURN(StateField field, StateField::Create(config, lattice, space, checks));
  return PottsModel(2, {config.coupling, -config.coupling}, std::move(field), true);
}

absl::StatusOr<PottsModel> PottsModel::Potts(const RunConfig& config, const Lattice& lattice,
                                             Checks checks) {
  WOLFF_RETURN_IF_ERROR(CheckStates(config));
  const StateSpace space = {
      .states = config.q,
      .components = config.q,
      .unit_field = [](int m, int state) { return m == state ? 1.0 : 0.0; },
      .names = {.s = true},
      .set_variables = [](int state,
                          Potential::Variables& variables) { variables[Potential::kS] = state; }};
  WOLFF_ASSIGN_OR_RETURN(StateField field, StateField::Create(config, lattice, space, checks));
  return PottsModel(config.q, {config.coupling, 0}, std::move(field), false);
}

absl::Status PottsModel::SetMove(const MoveChoice& choice) const {
  return CheckChoice("move", choice.move, {"auto", signs_ ? "flip" : "transposition"});
}

SpinSpace PottsModel::Space() const {
  SpinSpace space = {.kind = signs_ ? "sign" : "state",
                     .traits = kTraits,
                     .components = states_,
                     .simplex = true,
                     .transverse = field_.transverse()};
  if (field_.by_components()) return space;
  space.field_term = signs_ ? SpinSpace::FieldTerm{}
                            : SpinSpace::FieldTerm{(states_ - 1.0) / states_, 1.0 / states_};
  return space;
}

}  // namespace wolff::internal
