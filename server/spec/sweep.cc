#include "server/spec/sweep.h"

#include <algorithm>

namespace wolff::server {

std::vector<SweepAxis> SweepAxes(const v1::JobSpec& spec) {
  std::vector<SweepAxis> axes;
  const auto add = [&](const std::string& name, bool is_parameter, const auto& values) {
    if (values.empty()) return;
    axes.push_back({name, is_parameter, {values.data(), static_cast<size_t>(values.size())}});
  };
  for (const auto& [name, sweep] : spec.parameters()) add(name, true, sweep.values());
  std::sort(axes.begin(), axes.end(),
            [](const SweepAxis& a, const SweepAxis& b) { return a.name < b.name; });
  const size_t parameters = axes.size();
  add("coupling", false, spec.coupling());
  std::rotate(axes.begin(), axes.begin() + parameters, axes.end());
  add("field", false, spec.field());
  add("temperature", false, spec.temperature());
  add("beta", false, spec.beta());
  return axes;
}

int64_t ShapeCount(const v1::JobSpec& spec) {
  return int64_t{std::max(spec.q_size(), 1)} * std::max(spec.size_size(), 1);
}

int RunCount(const v1::JobSpec& spec) {
  int64_t count = ShapeCount(spec);
  for (const SweepAxis& axis : SweepAxes(spec)) count *= axis.values.size();
  return count;
}

int ChainsPerRun(const v1::JobSpec& spec) {
  return std::max(spec.replicas(), 1) * std::max(spec.realizations(), 1);
}

v1::RunPoint RunPointAt(const v1::JobSpec& spec, int index) {
  v1::RunPoint point;
  point.set_index(index);
  point.set_coupling(1);
  *point.mutable_field_components() = spec.field_components();
  const auto take_digit = [&index](int base) { return std::exchange(index, index / base) % base; };
  const std::vector<SweepAxis> axes = SweepAxes(spec);
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    const double value = axis->values[take_digit(axis->values.size())];
    if (axis->is_parameter) {
      (*point.mutable_parameters())[axis->name] = value;
    } else if (axis->name == "coupling") {
      point.set_coupling(value);
    } else if (axis->name == "field") {
      point.set_field(value);
    } else {
      point.set_temperature(axis->name == "beta" ? 1 / value : value);
      point.set_beta(axis->name == "beta" ? value : 1 / value);
    }
  }
  if (!spec.size().empty()) *point.mutable_size() = spec.size(take_digit(spec.size_size())).sides();
  if (!spec.q().empty()) point.set_q(spec.q(take_digit(spec.q_size())));
  return point;
}

RunConfig MakeRunConfig(const v1::JobSpec& spec, const v1::RunPoint& point, int chain,
                        const JobTables& tables) {
  const auto if_set = [](bool set, auto value) {
    return set ? std::optional(value) : std::nullopt;
  };
  return {
      .model = spec.model(),
      .q = point.q(),
      .n = spec.n(),
      .lattice = spec.lattice(),
      .size = {point.size().begin(), point.size().end()},
      .boundary = {spec.boundary().begin(), spec.boundary().end()},
      .edges = tables.edges,
      .temperature = point.temperature(),
      .coupling = point.coupling(),
      .coupling_components = {spec.coupling_components().begin(), spec.coupling_components().end()},
      .height_coupling = spec.height_coupling(),
      .dilution = spec.dilution(),
      .negative_bonds = spec.negative_bonds(),
      .field = point.field(),
      .field_components = {spec.field_components().begin(), spec.field_components().end()},
      .potential = spec.potential(),
      .parameters = {point.parameters().begin(), point.parameters().end()},
      .site_fields = tables.site_fields,
      .random_field = spec.random_field(),
      .random_field_distribution = spec.random_field_distribution(),
      .kernel = spec.kernel(),
      .move = spec.move(),
      .sigma = if_set(spec.has_sigma(), spec.sigma()),
      .harmonic = spec.harmonic(),
      .evertz_x = if_set(spec.has_evertz_x(), spec.evertz_x()),
      .start = spec.start(),
      .thermalization = if_set(spec.has_thermalization(), spec.thermalization()),
      .clusters_per_sample = if_set(spec.has_clusters_per_sample(), spec.clusters_per_sample()),
      .sweeps_per_sample = if_set(spec.has_sweeps_per_sample(), spec.sweeps_per_sample()),
      .correlation_axis = spec.correlation_axis(),
      .seed = spec.seed(),
      .run = static_cast<uint64_t>(point.index()),
      .chain = static_cast<uint64_t>(chain),
      .disorder_seed = spec.has_disorder_seed() ? spec.disorder_seed() : spec.seed(),
      .realization = static_cast<uint64_t>(chain / std::max(spec.replicas(), 1)),
      .format = spec.format(),
  };
}

}  // namespace wolff::server
