#include "engine/run/format1_rules.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "engine/lattice/disorder.h"
#include "engine/run/config_checks.h"
#include "engine/state/tiles/grid.h"

namespace wolff::internal {
namespace {

// Whether clusters are large enough to repay drawing the bonds of whole tiles. `response` is a free
// spin's mean, per unit of J/T, beside one fixed neighbour; `field_range` is max B - min B.
bool ClustersFillTiles(const RunConfig& config, const Lattice& lattice, double response,
                       double field_range) {
  // 1 at the critical point of mean-field theory, which lies at 0.55 to 0.75 of the true coupling.
  const double branching =
      2 * lattice.stiffness() * std::abs(config.coupling) * response / config.temperature;
  return branching + field_range / config.temperature > 1.1;
}

// Half the typical angle between neighbours in the Gaussian limit, as in the paper. A potential
// counts as the linear field that has the same curvature at the bottom of a k-fold well.
double PaperSigma(const RunConfig& config, const Lattice& lattice, const VectorField& field,
                  int k) {
  const double swing = field.range() - 2 * field.strength();
  const double well = std::isfinite(swing) ? std::max(k * k, 1) * swing / 2 : 0;
  const double stiffness =
      lattice.stiffness() * std::abs(config.coupling) + (field.strength() + well) / 2;
  const auto freedoms = static_cast<double>(field.uniform().size() - 1);
  return std::min(std::sqrt(freedoms * config.temperature / stiffness) / 2, 10.0);
}

// Uniform mirrors are best until the spins are stiff. Small ones then move the spin waves, but
// cannot turn the whole lattice, so they go alone only in a strong linear field.
std::string ChooseVectorMove(const RunConfig& config, const VectorField& field, double sigma) {
  const double beta = 1 / config.temperature;
  if (field.potential().present()) return "symmetric";
  if (field.canonical() && beta * field.strength() > 1) return "small";
  const double one_freedom = sigma / std::sqrt(static_cast<double>(field.uniform().size() - 1));
  return one_freedom < 0.15 || beta * field.strength() > 1 ? "mixed" : "uniform";
}

// About 2.4 times the spread of one height between fixed neighbours.
double HeightStep(const RunConfig& config, const Lattice& lattice, const HeightCoupling& shape) {
  const auto cost = [&](double step) {
    return 2 * lattice.stiffness() * config.coupling * (shape(0) - shape(static_cast<int>(step))) +
           config.field * step * step;
  };
  double step = 1;
  while (step < 1000 && cost(step) < 2 * config.temperature) step = std::ceil(step * 1.25);
  return cost(step) > 0 ? step : 1;
}

// Each of these fills in what the config leaves open of the move, and returns whether the model
// prefers tiles.

bool ChooseForModel(const RunConfig& config, const Lattice& lattice, const PottsModel& model,
                    MoveChoice& choice) {
  if (choice.move.empty()) choice.move = model.signs() ? "flip" : "transposition";
  const bool ferromagnetic = std::ranges::all_of(
      lattice.factors(), [&](double factor) { return factor * config.coupling >= 0; });
  const double response = model.signs() ? 1.0 : 1.0 / model.states();
  return choice.evertz_x == 1 && ((ferromagnetic && model.field().two_valued()) ||
                                  ClustersFillTiles(config, lattice, response, model.FieldRange()));
}

bool ChooseForModel(const RunConfig& config, const Lattice& lattice, const ClockModel& model,
                    MoveChoice& choice) {
  if (choice.move.empty()) choice.move = "uniform";
  if (choice.harmonic == 0 && model.field().potential().present()) {
    choice.harmonic = FindHarmonic([&](double angle) { return model.PotentialAtAngle(angle); });
  }
  return ClustersFillTiles(config, lattice, model.states() == 2 ? 1 : 0.5, model.FieldRange());
}

bool ChooseForModel(const RunConfig& config, const Lattice& lattice, const HeightModel& model,
                    MoveChoice& choice) {
  if (choice.move.empty()) choice.move = "near";
  if (!choice.sigma) choice.sigma = HeightStep(config, lattice, model.shape());
  return model.gaussian() && config.coupling > 0;
}

template <int kCapacity>
bool ChooseForModel(const RunConfig& config, const Lattice& lattice,
                    const VectorModel<kCapacity>& model, MoveChoice& choice) {
  const VectorField& field = model.field();
  if (choice.harmonic == 0 && model.n() == 2 && field.potential().present()) {
    choice.harmonic = FindHarmonic([&](double angle) { return field.PotentialAtAngle(angle); });
  }
  const double sigma = choice.sigma.value_or(PaperSigma(config, lattice, field, choice.harmonic));
  if (choice.move.empty()) choice.move = ChooseVectorMove(config, field, sigma);
  if (choice.move != "uniform") choice.sigma = sigma;
  // Single precision resolves the angles of stiff spins only so far.
  const double stiffness = std::abs(config.coupling) * lattice.stiffness() + field.strength();
  return stiffness < 1e3 * config.temperature &&
         ClustersFillTiles(config, lattice, 1.0 / model.n(), field.range());
}

bool LatticeFillsTiles(const RunConfig& config, const Lattice& lattice) {
  constexpr int kFewestSitesPerTile = 16;
  const bool simple = lattice.sites_per_cell() == 1 && TileGrid::Obstacle(lattice).empty();
  return simple && !Disorder(config).random_bonds() &&
         lattice.sites() >= kFewestSitesPerTile * TileGrid(lattice).tiles();
}

std::vector<std::string> Format1Columns(const RunConfig& config, const Lattice& lattice,
                                        const SpinSpace& spins, const Choices& choices) {
  std::vector<std::string> columns = {"energy", "cluster_size"};
  const auto add_if = [&](bool present, std::initializer_list<std::string> names) {
    if (present) columns.insert(columns.end(), names);
  };
  const MoveChoice& move = choices.clusters;
  const bool heights = spins.kind == "height";
  const bool wave = choices.wave_axis >= 0;
  add_if(spins.anchored, {"magnetization"});
  for (int c = 2; spins.transverse && c <= spins.components - (spins.simplex ? 1 : 0); ++c) {
    columns.push_back(absl::StrCat("magnetization_", c));
  }
  add_if(spins.anchored, {"abs_magnetization", "magnetization_squared"});
  add_if(!heights && move.evertz_x == 1 && (spins.n == 0 || move.move == "uniform"),
         {"improved_magnetization_squared"});
  add_if(wave, {"structure_factor"});
  add_if(!heights && lattice.bipartite(), {"staggered_magnetization"});
  add_if(heights, {"width_squared"});
  add_if(heights && spins.anchored, {"height_squared"});
  add_if(move.harmonic > 0, {"ordering"});
  add_if(wave && spins.n == 2, {"twist_cosine", "twist_sine"});
  if (const int axis = CorrelationAxis(config); axis >= 0) {
    const int64_t length = lattice.size()[axis];
    const int64_t farthest =
        std::min<int64_t>(lattice.periodic(axis) ? length / 2 : length - 1, 512);
    for (int64_t r = 0; r <= farthest; ++r) columns.push_back(absl::StrCat("correlation_", r));
  }
  return columns;
}

}  // namespace

bool ModelPrefersTiles(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model) {
  MoveChoice move = GivenMove(config);
  return std::visit([&](const auto& m) { return ChooseForModel(config, lattice, m, move); }, model);
}

int ChooseWaveAxis(const RunConfig& config, const Lattice& lattice) {
  const int chosen = CorrelationAxis(config);
  if (chosen >= 0 && lattice.periodic(chosen) && lattice.size()[chosen] > 1) return chosen;
  int best = -1;
  for (int axis = 0; axis < std::ssize(lattice.size()); ++axis) {
    const int64_t to_beat = best < 0 ? 2 : lattice.size()[best];
    if (lattice.periodic(axis) && lattice.size()[axis] >= to_beat) best = axis;
  }
  return best;
}

Choices ChooseAsFormat1(const RunConfig& config, const Lattice& lattice,
                        const BuiltInModel& model) {
  Choices choices;
  choices.clusters = GivenMove(config);
  const bool prefers_tiles = std::visit(
      [&](const auto& m) { return ChooseForModel(config, lattice, m, choices.clusters); }, model);
  const bool tiles = config.kernel == "tile" || (config.kernel != "general" && prefers_tiles &&
                                                 LatticeFillsTiles(config, lattice));
  choices.home = tiles ? Workload::kTiles : Workload::kGraph;
  const SpinSpace spins = std::visit([](const auto& m) { return m.Space(); }, model);
  if (spins.anchored) choices.wave_axis = ChooseWaveAxis(config, lattice);
  choices.columns = Format1Columns(config, lattice, spins, choices);
  return choices;
}

}  // namespace wolff::internal
