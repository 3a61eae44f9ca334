#include "engine/state/lanes/lane_model.h"

namespace wolff::internal {
namespace {

LaneModel WithStateField(LaneModel lanes, const StateField& field) {
  lanes.uniform = field.table();
  lanes.field = [&field](Site site, int state) { return field(site, state); };
  lanes.irregular_field = field.potential().positional() || field.site_width() > 1;
  if (lanes.irregular_field || field.site_width() == 0) return lanes;
  lanes.site_field = &field.site_field();
  for (int state = 0; state < lanes.states; ++state) {
    lanes.unit_field.push_back(field.UnitField(state));
  }
  return lanes;
}

}  // namespace

LaneModel LaneModelOf(const PottsModel& model) {
  return WithStateField({.space = LaneModel::kPotts,
                         .states = model.states(),
                         .coupling = model.bond_cost(),
                         .unequal = model.Coupling(0, 1),
                         .window = model.HeatBathWindow()},
                        model.field());
}

LaneModel LaneModelOf(const ClockModel& model) {
  LaneModel lanes = {.space = LaneModel::kClock,
                     .components = 2,
                     .states = model.states(),
                     .coupling = model.Coupling(0, 0),
                     .window = model.HeatBathWindow()};
  if (!model.field().potential().present()) {
    lanes.field_vector.assign(model.field_vector().begin(), model.field_vector().end());
  }
  return WithStateField(std::move(lanes), model.field());
}

LaneModel LaneModelOf(const HeightModel& model) {
  return {.space = LaneModel::kHeight,
          .coupling = model.bond_cost(),
          .shape = model.gaussian() ? nullptr : &model.shape(),
          .window = model.HeatBathWindow(),
          .uniform = {model.field()},
          .field = [&model](Site site, int height) { return model.Field(site, height); },
          .irregular_field = !model.canonical_field()};
}

}  // namespace wolff::internal
