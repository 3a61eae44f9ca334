#include "engine/lattice/unit_cell.h"

#include <algorithm>
#include <cmath>

namespace wolff {
namespace {

using Place = std::array<double, 3>;

// Bonds each site to the one that lies at each of the displacements, where there is one.
UnitCell Connect(int dimensions, bool skewed, const std::vector<Place>& sites,
                 const std::vector<Place>& displacements) {
  UnitCell cell{dimensions, skewed, sites, {}, static_cast<int>(displacements.size())};
  const int count = static_cast<int>(sites.size());
  for (int direction = 0; direction < cell.directions; ++direction) {
    for (int pair = 0; pair < count * count; ++pair) {
      UnitCell::Bond bond{.from = pair / count, .to = pair % count, .direction = direction};
      bool lands = true;
      for (int axis = 0; axis < dimensions; ++axis) {
        const double step =
            sites[bond.from][axis] + displacements[direction][axis] - sites[bond.to][axis];
        bond.step[axis] = static_cast<int>(std::lround(step));
        lands = lands && std::abs(step - bond.step[axis]) < 1e-9;
      }
      if (lands) cell.bonds.push_back(bond);
    }
  }
  return cell;
}

UnitCell Hypercubic(int dimensions) {
  UnitCell cell{dimensions, false, {Place{}}, {}, dimensions};
  for (int axis = 0; axis < dimensions; ++axis) {
    cell.bonds.push_back({.direction = axis});
    cell.bonds.back().step[axis] = 1;
  }
  return cell;
}

}  // namespace

std::optional<UnitCell> FindUnitCell(const std::string& name, int dimensions) {
  constexpr double kThird = 1.0 / 3;
  if (name == "hypercubic") return Hypercubic(dimensions);
  if (name == "triangular") return Connect(2, true, {Place{}}, {{1, 0}, {0, 1}, {-1, 1}});
  if (name == "honeycomb") {
    return Connect(2, true, {{0, 0}, {kThird, kThird}},
                   {{kThird, kThird}, {-2 * kThird, kThird}, {kThird, -2 * kThird}});
  }
  if (name == "kagome") {
    return Connect(2, true, {{0, 0}, {.5, 0}, {0, .5}}, {{.5, 0}, {0, .5}, {-.5, .5}});
  }
  if (name == "bcc") {
    return Connect(3, false, {{0, 0, 0}, {.5, .5, .5}},
                   {{.5, .5, .5}, {-.5, .5, .5}, {.5, -.5, .5}, {.5, .5, -.5}});
  }
  if (name == "fcc") {
    return Connect(
        3, false, {{0, 0, 0}, {0, .5, .5}, {.5, 0, .5}, {.5, .5, 0}},
        {{0, .5, .5}, {0, .5, -.5}, {.5, 0, .5}, {.5, 0, -.5}, {.5, .5, 0}, {.5, -.5, 0}});
  }
  return std::nullopt;
}

}  // namespace wolff
