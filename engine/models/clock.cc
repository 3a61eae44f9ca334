#include "engine/models/clock.h"

#include <memory>

#include "engine/base/errors.h"

namespace wolff::internal {
namespace {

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

}  // namespace

ClockModel::ClockModel(const RunConfig& config, StateField field)
    : q_(config.q), coupling_(config.coupling), steps_(q_), field_(std::move(field)) {
  for (int m = 0; m < q_; ++m) {
    field_vector_[0] += field_.components()[m] * steps_.Cos(2 * m);
    field_vector_[1] += field_.components()[m] * steps_.Sin(2 * m);
  }
}

absl::StatusOr<ClockModel> ClockModel::Create(const RunConfig& config, const Lattice& lattice,
                                              Checks checks) {
  WOLFF_RETURN_IF_ERROR(CheckStates(config));
  WOLFF_ASSIGN_OR_RETURN(StateField field,
                         StateField::Create(config, lattice, ClockStates(config.q), checks));
  return ClockModel(config, std::move(field));
}

absl::Status ClockModel::SetMove(const MoveChoice& choice) {
  return CheckChoice("move", choice.move, {"auto", "uniform"});
}

SpinSpace ClockModel::Space() const {
  SpinSpace space = {
      .kind = "angle", .traits = kTraits, .components = 2, .transverse = field_.transverse()};
  if (!field_.by_components()) space.field_term = SpinSpace::FieldTerm{};
  return space;
}

double ClockModel::PotentialAtAngle(double angle) const {
  Potential::Variables variables{};
  variables[Potential::kS] = angle * q_ / (2 * std::numbers::pi);
  variables[Potential::kTheta] = angle;
  variables[Potential::kFirstComponent] = std::cos(angle);
  variables[Potential::kFirstComponent + 1] = std::sin(angle);
  return field_.potential().Raw(field_.potential().lattice().sites() / 3, variables);
}

}  // namespace wolff::internal
