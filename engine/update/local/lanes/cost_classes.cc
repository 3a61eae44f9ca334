#include "engine/update/local/lanes/cost_classes.h"

#include <algorithm>
#include <map>
#include <set>

#include "engine/state/lanes/bit_lanes.h"

namespace wolff::internal {

CostClasses::CostClasses(const Lattice& lattice, int atom, const LaneModel& model, bool either_or) {
  std::vector<double> costs;
  for (const UnitCell::Bond& bond : lattice.cell().bonds) {
    const double cost = model.coupling * lattice.factors()[bond.direction];
    costs.insert(costs.end(), (bond.from == atom) + (bond.to == atom), cost);
  }
  struct Group {
    int64_t links = 0;
    int64_t stride = 0;
  };
  std::map<double, Group> groups;
  for (const double cost : costs) ++groups[cost].links;
  groups.erase(0);
  const int per_link = either_or ? 1 : 2;
  for (auto& [cost, group] : groups) {
    group.stride = count;
    count = std::min<int64_t>(count * (per_link * group.links + 1), INT32_MAX);
  }
  for (const double cost : costs) strides.push_back(cost == 0 ? 0 : groups[cost].stride);

  const int64_t bond_classes = count;
  const auto& field = model.uniform;
  const auto [least, most] = std::ranges::minmax(field);
  if (least < most || model.irregular_field || model.site_field != nullptr) {
    // The first of two states, or the rarer value.
    const bool first = model.states == 2 || 2 * std::ranges::count(field, field[0]) <= model.states;
    const double value = first ? field[0] : field[0] == least ? most : least;
    for (int state = 0; state < (model.states == 2 ? 1 : model.states); ++state) {
      if (field[state] == value) marked.push_back(state);
    }
    field_gap = value == most ? most - least : least - most;
    field_stride = count;
    count *= model.states == 2 ? 2 : 3;
  }

  for (int64_t index = 0; count <= kMost && index < count; ++index) {
    double& sum = bond_costs.emplace_back();
    for (const auto& [cost, group] : groups) {
      const int64_t strides_taken = index / group.stride % (per_link * group.links + 1);
      sum += cost * static_cast<double>((either_or ? 2 : 1) * strides_taken - group.links);
    }
    const auto taken = static_cast<int>(index / bond_classes);
    field_signs.push_back(field_stride == 0 ? 0 : (model.states == 2 ? 2 : 1) * taken - 1);
  }
}

int64_t CostClasses::Largest(const Lattice& lattice, const LaneModel& model, bool bonds_missing) {
  int64_t largest = 0;
  for (int atom = 0; atom < lattice.sites_per_cell(); ++atom) {
    const CostClasses classes(lattice, atom, model, model.states == 2 && !bonds_missing);
    largest = std::max(largest, classes.count);
  }
  return largest;
}

bool CostClasses::Apply(const Lattice& lattice, const LaneModel& model, bool bonds_missing) {
  // Each site of a field that varies has its own chance for each class.
  constexpr int64_t kMostChances = int64_t{1} << 26;
  if (model.space != LaneModel::kPotts || model.states > BitLanes::kMostStates) return false;
  const int64_t classes = Largest(lattice, model, bonds_missing);
  if (classes > kMost) return false;
  if (model.irregular_field || model.site_field != nullptr) {
    return model.states == 2 && classes * lattice.sites() <= kMostChances;
  }
  return std::set(model.uniform.begin(), model.uniform.end()).size() <= 2;
}

}  // namespace wolff::internal
