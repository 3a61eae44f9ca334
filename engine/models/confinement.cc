#include "engine/models/confinement.h"

#include <algorithm>
#include <cmath>

#include "engine/base/errors.h"

namespace wolff::internal {
namespace {

enum class Trend { kFalls, kLevel, kRises };

// Whether the mean of B over the sites falls or rises far out on one side.
Trend FarTrend(const Potential& potential, double curvature, double side) {
  constexpr double kNear = 1 << 10;
  constexpr double kFar = 1 << 20;
  const bool bounded = std::isfinite(potential.Bound({-INFINITY, INFINITY}).width());
  const int64_t sites = bounded ? 0 : potential.positional() ? potential.lattice().sites() : 1;
  // An odd stride, so that a staggered field still cancels.
  const int64_t stride = (sites >> 20) | 1;
  double change = 0;
  double size = 0;
  for (int64_t site = 0; site < sites; site += stride) {
    const double near = SteepPotential(potential, site, side * kNear);
    const double far = SteepPotential(potential, site, side * kFar);
    if (far < -kLargestEnergy) return Trend::kFalls;
    change += (far - near) * static_cast<double>(stride) / static_cast<double>(sites);
    size = std::max(size, std::abs(far));
  }
  change -= curvature * kFar * kFar;
  if (std::abs(change) <= 1e-9 * size) return Trend::kLevel;
  return change < 0 ? Trend::kFalls : Trend::kRises;
}

}  // namespace

double SteepPotential(const Potential& potential, Site site, double height) {
  Potential::Variables variables;
  variables[Potential::kS] = height;
  return std::max(potential.Raw(site, variables), -2 * kLargestEnergy);
}

absl::StatusOr<bool> IsConfined(const RunConfig& config, const Potential& potential) {
  const Lattice& lattice = potential.lattice();
  double curvature = config.field;
  if (config.site_fields) {
    for (const double value : config.site_fields->values) {
      if (config.field + value < 0) {
        return BadValue("site_fields", "a negative field drives a height away without limit");
      }
      curvature += value / static_cast<double>(lattice.sites());
    }
  }
  const Trend up = FarTrend(potential, curvature, 1);
  const Trend down = FarTrend(potential, curvature, -1);
  if (up == Trend::kFalls && down == Trend::kFalls) return true;
  if (up != Trend::kLevel || down != Trend::kLevel) {
    return BadValue(config.field < 0 ? "field" : "potential",
                    "nothing confines the surface, and this tilts it toward ever ",
                    up == Trend::kFalls || down == Trend::kRises ? "lower" : "greater",
                    " heights; give a positive field, or a potential that falls on both sides");
  }
  if (lattice.sites() > 1 &&
      (config.coupling == 0 || config.dilution > 0 || !lattice.connected())) {
    return BadValue("field",
                    "parts of this surface have no bond to the rest and would drift "
                    "apart; confine them with a positive field");
  }
  return false;
}

}  // namespace wolff::internal
