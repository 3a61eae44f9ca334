#include "engine/run/layout_limits.h"

#include <algorithm>
#include <cmath>

#include "engine/lattice/disorder.h"
#include "engine/state/cells/cell_grid.h"
#include "engine/update/local/lanes/cost_classes.h"

namespace wolff::internal {
namespace {

constexpr char kNoGaussianBonds[] = "it takes no Gaussian bonds";

LaneModel LaneModelOfAny(const BuiltInModel& model) {
  return std::visit([](const auto& known) { return LaneModelOf(known); }, model);
}

}  // namespace

Workload WorkloadOf(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model) {
  constexpr Workload::Spins kSpins[] = {Workload::kVector, Workload::kClock, Workload::kPotts,
                                        Workload::kHeight};
  const LaneModel lanes = LaneModelOfAny(model);
  const auto sites = static_cast<double>(lattice.sites());
  const bool site_fields = config.site_fields != nullptr || config.random_field != 0;
  const bool evaluated = lanes.potential != nullptr || lanes.irregular_field;
  const size_t steps = lanes.potential != nullptr ? lanes.potential->formula().steps().size() : 1;
  return {.spins = kSpins[lanes.space],
          .sites = sites,
          .dimensions = lattice.cell().dimensions,
          .neighbours = 2 * static_cast<double>(lattice.bonds()) / sites,
          .components = lanes.components,
          .states = lanes.states,
          .window = lanes.window,
          .has_field =
              site_fields || std::visit([](const auto& m) { return m.FieldRange() > 0; }, model),
          .formula_steps = evaluated ? static_cast<int>(steps) : 0,
          .site_fields = site_fields || lanes.irregular_field};
}

Workload::Home KindOfTiles(const RunConfig& config, const Lattice& lattice) {
  const bool plain = lattice.sites_per_cell() == 1 && !Disorder(config).random_bonds();
  return plain ? Workload::kTiles : Workload::kCells;
}

bool LatticeSuitsTiles(const Lattice& lattice) {
  constexpr int kFewestCellsPerTile = 16;
  return (TileGrid::Obstacle(lattice).empty() || CellGrid::Obstacle(lattice).empty()) &&
         lattice.sites() / lattice.sites_per_cell() >=
             kFewestCellsPerTile * TileGrid(lattice).tiles();
}

std::string TileObstacle(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model,
                         Workload::Home tiles, const MoveChoice& move) {
  if (Disorder(config).bonds().gaussian) return kNoGaussianBonds;
  const bool plain = tiles == Workload::kTiles;
  if (!plain || !TileGrid::Obstacle(lattice).empty()) {
    if (std::string obstacle = CellGrid::Obstacle(lattice); !obstacle.empty()) return obstacle;
    if (plain) return TileGrid::Obstacle(lattice);
  }
  if (plain && Disorder(config).random_bonds()) return "format 1 has it only without random bonds";
  if (std::holds_alternative<PottsModel>(model) && move.evertz_x < 1) return "evertz_x is below 1";
  if (const auto* heights = std::get_if<HeightModel>(&model); heights && !heights->gaussian()) {
    return "its clusters take only the default height_coupling";
  }
  return "";
}

std::string LaneObstacle(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model,
                         Workload::Lanes lanes, int wave_axis) {
  if (!lattice.regular()) return "it takes only regular lattices";
  if (Disorder(config).bonds().gaussian) return kNoGaussianBonds;
  if (lanes == Workload::kBits) {
    if (!CostClasses::Apply(lattice, LaneModelOfAny(model), BondsMissing(config, lattice))) {
      return "these spins cannot be packed";
    }
  } else if (config.temperature < ColdestInFloats(config, lattice, model)) {
    return "the temperature is too low for single precision";
  }
  return SplitFor(lattice, lanes, wave_axis) ? "" : "the lattice has too many dimensions";
}

std::optional<LaneSplit> SplitFor(const Lattice& lattice, Workload::Lanes lanes, int wave_axis) {
  return LaneSplit::Choose(lattice, lanes == Workload::kBits ? kBitLaneCount : kFloatLaneCount,
                           wave_axis >= 0 ? wave_axis : lattice.cell().dimensions - 1);
}

bool BondsMissing(const RunConfig& config, const Lattice& lattice) {
  bool open = false;
  for (int axis = 0; axis < lattice.cell().dimensions; ++axis) open |= !lattice.periodic(axis);
  return open || config.dilution > 0;
}

double ColdestInFloats(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model) {
  constexpr double kStiffest = 1e3;
  const LaneModel lanes = LaneModelOfAny(model);
  double field = 0;
  if (lanes.space == LaneModel::kVector)
    field = std::sqrt(DotProduct(lanes.uniform, lanes.uniform));
  if (lanes.space == LaneModel::kHeight) field = std::abs(config.field);
  double on_sites = 6 * std::abs(config.random_field);
  if (config.site_fields != nullptr) {
    for (const double value : config.site_fields->values)
      on_sites = std::max(on_sites, std::abs(value));
  }
  const double energy = std::abs(config.coupling) * lattice.stiffness() + field + on_sites;
  // Floats must also hold the energies themselves, and 1/T.
  constexpr double kLargestFloat = 1e20;
  return energy > kLargestFloat ? kLargestEnergy * 10
                                : std::max(energy / kStiffest, 1 / kLargestFloat);
}

}  // namespace wolff::internal
