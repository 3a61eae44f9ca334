#include "server/spec/sweep.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/spec/key_values.h"
#include "server/spec/limits.h"

// The index of a run keys its random numbers, so the order of these axes can never change. A new
// key joins `sweeps`, after those that older jobs can have.

namespace wolff::server {
namespace {

SweepAxis MakeAxis(const std::string& name, const google::protobuf::RepeatedField<double>& values,
                   bool is_parameter = false) {
  return {name, is_parameter, {values.data(), static_cast<size_t>(values.size())}};
}

void SetRunValue(const SweepAxis& axis, double value, v1::JobSpec& run) {
  if (axis.is_parameter) return (*run.mutable_parameters())[axis.name].add_values(value);
  const auto [key, component] = FindKeyPart(axis.name);
  if (!component) return AddValue(*key, value, run);
  v1::JobSpec::GetReflection()->SetRepeatedDouble(&run, key->field(), *component, value);
}

double RunValue(const v1::JobSpec& run, const std::string& name) {
  const auto [key, component] = FindKeyPart(name);
  return NumberOf(ValueAt(run, *key, component.value_or(0))).value_or(0);
}

}  // namespace

int64_t ShapeCount(const v1::JobSpec& spec) {
  int64_t count = int64_t{std::max(spec.q_size(), 1)} * std::max(spec.size_size(), 1);
  for (const auto& [name, sweep] : spec.sweeps()) {
    count = std::min(count, kMaxRunsPerJob + 1) * sweep.values_size();
  }
  return count;
}

std::vector<SweepAxis> ShapeAxes(const v1::JobSpec& spec) {
  std::vector<SweepAxis> axes;
  for (const auto& [name, sweep] : spec.sweeps()) axes.push_back(MakeAxis(name, sweep.values()));
  std::ranges::sort(axes, {}, [](const SweepAxis& axis) {
    const auto [key, component] = FindKeyPart(axis.name);
    return std::pair(key->field()->number(), component);
  });
  return axes;
}

std::vector<SweepAxis> SweepAxes(const v1::JobSpec& spec) {
  std::vector<SweepAxis> axes = {MakeAxis("coupling", spec.coupling())};
  for (const auto& [name, sweep] : spec.parameters()) {
    axes.push_back(MakeAxis(name, sweep.values(), /*is_parameter=*/true));
  }
  std::ranges::sort(axes.begin() + 1, axes.end(), {}, &SweepAxis::name);
  axes.insert(axes.end(),
              {MakeAxis("field", spec.field()), MakeAxis("temperature", spec.temperature()),
               MakeAxis("beta", spec.beta())});
  std::erase_if(axes, [](const SweepAxis& axis) { return axis.values.empty(); });
  return axes;
}

int RunCount(const v1::JobSpec& spec) {
  int64_t count = ShapeCount(spec);
  for (const SweepAxis& axis : SweepAxes(spec)) count *= axis.values.size();
  return count;
}

int ChainsPerRun(const v1::JobSpec& spec) {
  return std::max(spec.replicas(), 1) * std::max(spec.realizations(), 1);
}

RunGroup CoupledRuns(const v1::JobSpec& spec) {
  const int temperatures = spec.temperature_size() + spec.beta_size();
  if (spec.ramp() == "field") return {std::max(spec.field_size(), 1), temperatures};
  const bool swaps = spec.ensemble() == "tempering" || spec.ensemble() == "multicanonical" ||
                     (spec.overlap() && spec.ensemble() != "canonical");
  return {swaps || !spec.ramp().empty() ? temperatures : 1};
}

v1::JobSpec RunSpec(const v1::JobSpec& spec, int index) {
  v1::JobSpec run;
  for (const JobKey& key : JobKeys()) {
    if (key.holds_its_sweep() || (key.is(v1::Key::TEXT) && !key.is_shown())) continue;
    for (int i = 0; i < CountValues(spec, key); ++i) AddValue(key, ValueAt(spec, key, i), run);
  }
  const auto take_digit = [&index](int base) { return std::exchange(index, index / base) % base; };
  for (const std::vector<SweepAxis>& axes : {SweepAxes(spec), ShapeAxes(spec)}) {
    for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
      SetRunValue(*axis, axis->values[take_digit(axis->values.size())], run);
    }
  }
  if (!spec.size().empty()) *run.add_size() = spec.size(take_digit(spec.size_size()));
  if (!spec.q().empty()) run.add_q(spec.q(take_digit(spec.q_size())));
  return run;
}

v1::RunPoint RunPointAt(const v1::JobSpec& spec, int index) {
  const v1::JobSpec run = RunSpec(spec, index);
  v1::RunPoint point;
  point.set_index(index);
  if (!run.q().empty()) point.set_q(run.q(0));
  if (!run.size().empty()) *point.mutable_size() = run.size(0).sides();
  for (const double temperature : run.temperature()) {
    point.set_temperature(temperature);
    point.set_beta(1 / temperature);
  }
  for (const double beta : run.beta()) {
    // It may be -0.
    point.set_temperature(1 / std::abs(beta));
    point.set_beta(std::abs(beta));
  }
  point.set_coupling(run.coupling().empty() ? 1 : run.coupling(0));
  point.set_field(run.field().empty() ? 0 : run.field(0));
  *point.mutable_field_components() = run.field_components();
  // Clients that know nothing of `sweeps` still show each of these.
  auto& parameters = *point.mutable_parameters();
  for (const auto& [name, sweep] : run.parameters()) parameters[name] = sweep.values(0);
  for (const auto& [name, sweep] : spec.sweeps()) parameters[name] = RunValue(run, name);
  return point;
}

}  // namespace wolff::server
