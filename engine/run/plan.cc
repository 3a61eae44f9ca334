#include "engine/run/plan.h"

#include <cmath>

#include "engine/base/errors.h"
#include "engine/cluster/tile/grid.h"
#include "engine/models/description.h"
#include "engine/run/blueprint.h"

namespace wolff {
namespace {

template <class Number>
absl::Status CheckBetween(const char* key, Number value, Number low, Number high) {
  if (value >= low && value <= high) return absl::OkStatus();
  return BadValue(key, "must be from ", low, " to ", high, ", but is ", value);
}

absl::Status CheckEnergies(const RunConfig& config) {
  if (!(config.temperature > 0)) {
    return BadValue("temperature", "must be a positive number, but is ", config.temperature);
  }
  WOLFF_RETURN_IF_ERROR(
      CheckBetween("temperature", config.temperature, 1 / kLargestEnergy, kLargestEnergy));
  WOLFF_RETURN_IF_ERROR(CheckEnergy("coupling", config.coupling, config));
  WOLFF_RETURN_IF_ERROR(CheckEnergy("field", config.field, config));
  WOLFF_RETURN_IF_ERROR(CheckEnergy("random_field", config.random_field, config));
  for (const double factor : config.coupling_components) {
    WOLFF_RETURN_IF_ERROR(CheckEnergy("coupling_components", factor * config.coupling, config));
  }
  for (const double field : config.field_components) {
    WOLFF_RETURN_IF_ERROR(CheckEnergy("field_components", field, config));
  }
  for (const auto& [name, value] : config.parameters) {
    if (!std::isfinite(value)) return BadValue("parameters", name, " must be finite");
  }
  WOLFF_RETURN_IF_ERROR(CheckBetween("dilution", config.dilution, 0.0, 1.0));
  return CheckBetween("negative_bonds", config.negative_bonds, 0.0, 1.0);
}

absl::Status CheckSampling(const RunConfig& config) {
  constexpr int64_t kMostClusters = 1'000'000'000'000;
  WOLFF_RETURN_IF_ERROR(CheckChoice("kernel", config.kernel, {"auto", "tile", "general"}));
  WOLFF_RETURN_IF_ERROR(CheckChoice("start", config.start, {"ordered", "random"}));
  WOLFF_RETURN_IF_ERROR(CheckChoice("correlation_axis", config.correlation_axis, {"x", "y", "z"}));
  WOLFF_RETURN_IF_ERROR(CheckBetween("sigma", config.sigma.value_or(1), 1e-20, 1e4));
  WOLFF_RETURN_IF_ERROR(CheckBetween("evertz_x", config.evertz_x.value_or(1), 1e-3, 1.0));
  if (config.harmonic != 0) WOLFF_RETURN_IF_ERROR(CheckBetween("harmonic", config.harmonic, 1, 64));
  WOLFF_RETURN_IF_ERROR(
      CheckBetween<int64_t>("thermalization", config.thermalization.value_or(0), 0, kMostClusters));
  if (config.clusters_per_sample && config.sweeps_per_sample) {
    return BadValue("sweeps_per_sample", "stands in place of clusters_per_sample; give only one");
  }
  if (config.sweeps_per_sample && config.thermalization == 0) {
    return BadValue("sweeps_per_sample",
                    "needs the mean cluster size from some thermalization; use "
                    "clusters_per_sample, or thermalise");
  }
  WOLFF_RETURN_IF_ERROR(
      CheckBetween("sweeps_per_sample", config.sweeps_per_sample.value_or(1), 1e-9, 1e6));
  return CheckBetween<int64_t>("clusters_per_sample", config.clusters_per_sample.value_or(1), 1,
                               kMostClusters);
}

absl::StatusOr<Lattice> MakeLattice(const RunConfig& config) {
  if (!config.edges) {
    return Lattice::Named(config.lattice, config.size, config.boundary, config.coupling_components);
  }
  if (!config.lattice.empty() && config.lattice != "graph") {
    return BadValue("lattice", "cannot be given with edges, which are the lattice");
  }
  if (!config.coupling_components.empty()) {
    return BadValue("coupling_components", "a graph has no directions; weight its edges instead");
  }
  if (!config.size.empty() && config.size != std::vector{config.edges->sites}) {
    return BadValue("size", "with edges, it can only be their ", config.edges->sites, " sites");
  }
  return Lattice::FromEdges(config.edges);
}

// -1 if there is none.
absl::StatusOr<int> CorrelationAxis(const RunConfig& config, const Lattice& lattice) {
  if (config.correlation_axis.empty()) return -1;
  const int axis = config.correlation_axis[0] - 'x';
  if (lattice.regular() && axis < std::ssize(lattice.size())) return axis;
  return BadValue("correlation_axis", "this lattice has no axis ", config.correlation_axis);
}

bool HasRandomBonds(const RunConfig& config) {
  return config.dilution > 0 || config.negative_bonds > 0;
}

absl::StatusOr<bool> ChoosesTile(const RunConfig& config, const Lattice& lattice,
                                 const ModelDescription& model) {
  if (config.kernel == "general") return false;
  std::string obstacle = TileGrid::Obstacle(lattice);
  if (obstacle.empty())
    obstacle = HasRandomBonds(config) ? "bonds are random" : model.tile_obstacle;
  if (config.kernel == "tile") {
    if (obstacle.empty()) return true;
    return BadValue("kernel", "tile does not apply: ", obstacle, "; use auto or general");
  }
  constexpr int kFewestSitesPerTile = 16;
  return obstacle.empty() && model.prefers_tile &&
         lattice.sites() >= kFewestSitesPerTile * TileGrid(lattice).tiles();
}

void AddSlownessWarnings(const RunConfig& config, const Lattice& lattice, RunDescription& plan) {
  const bool mixed_signs = config.negative_bonds > 0 && config.negative_bonds < 1;
  const double coupling = config.negative_bonds == 1 ? -config.coupling : config.coupling;
  if ((mixed_signs && coupling != 0) || lattice.Frustrated(coupling)) {
    plan.warnings.emplace_back(
        "frustrated: not all bonds can be satisfied at once. Sampling is still exact, but at low "
        "temperature clusters fill the lattice and decorrelate slowly; check tau, and use "
        "replicas.");
  }
  if (config.random_field != 0) {
    plan.warnings.emplace_back(
        "random_field: clusters do not follow the correlations of a random-field model. Sampling "
        "is still exact, but slow if the field is strong; check tau, and use replicas.");
  }
}

void EstimateMemory(const Lattice& lattice, const ModelDescription& model, Blueprint& blueprint) {
  // Pools of random numbers, tables, and a formula's scratch space.
  constexpr int64_t kFixedBytes = 2 << 20;
  constexpr int64_t kFixedCheckpointBytes = 16 << 10;
  RunDescription& plan = blueprint.plan;
  plan.memory_bytes =
      kFixedBytes + plan.sites * model.field_bytes + blueprint.observer.survey_bytes();
  plan.checkpoint_bytes = kFixedCheckpointBytes;
  if (plan.kernel == "tile") {
    const int64_t tiles = TileGrid(lattice).tiles();
    plan.memory_bytes += tiles * (model.tile_spin_bytes + model.tile_work_bytes);
    plan.checkpoint_bytes += tiles * model.tile_spin_bytes;
    return;
  }
  // A site's first link, place in the queue, mark and sublattice; a bond's links and weights.
  const int64_t bond_bytes = lattice.name() == "graph" ? 48 : 16;
  plan.memory_bytes += plan.sites * (model.spin_bytes + 16) + lattice.bonds() * bond_bytes;
  plan.checkpoint_bytes += plan.sites * model.spin_bytes;
}

}  // namespace

absl::StatusOr<Blueprint> DrawBlueprint(const RunConfig& config) {
  WOLFF_RETURN_IF_ERROR(CheckEnergies(config));
  WOLFF_RETURN_IF_ERROR(CheckSampling(config));
  const absl::StatusOr<Lattice> lattice = MakeLattice(config);
  if (!lattice.ok()) return lattice.status();
  const absl::StatusOr<int> correlation_axis = CorrelationAxis(config, *lattice);
  if (!correlation_axis.ok()) return correlation_axis.status();
  absl::StatusOr<ModelDescription> model = DescribeModel(config, *lattice);
  if (!model.ok()) return model.status();
  const absl::StatusOr<bool> tile = ChoosesTile(config, *lattice, *model);
  if (!tile.ok()) return tile.status();

  const double evertz_x = config.evertz_x.value_or(1);
  if (evertz_x < 1) model->observables.improved_weight = 0;
  if (!config.field_components.empty()) model->observables.conjugate.reset();
  Blueprint blueprint{.lattice = *lattice,
                      .observer = Observer(*lattice, model->observables, *correlation_axis),
                      .make_kernel = std::move(model->make_kernel)};
  blueprint.plan = {.model = config.model,
                    .n = model->n,
                    .spin_kind = model->spin_kind,
                    .lattice = lattice->name(),
                    .size = lattice->size(),
                    .sites_per_cell = lattice->sites_per_cell(),
                    .sites = lattice->sites(),
                    .kernel = *tile ? "tile" : "general",
                    .move = model->move,
                    .sigma = model->sigma,
                    .harmonic = model->observables.harmonic,
                    .evertz_x = evertz_x,
                    .disordered = HasRandomBonds(config) || config.random_field != 0,
                    .series = blueprint.observer.layout(),
                    .warnings = std::move(model->warnings)};
  AddSlownessWarnings(config, *lattice, blueprint.plan);
  EstimateMemory(*lattice, *model, blueprint);
  return blueprint;
}

absl::StatusOr<ResolvedRun> Resolve(const RunConfig& config) {
  WOLFF_ASSIGN_OR_RETURN(RunDescription run, PlanRun(config));
  return ResolvedRun{.layout = run.kernel == "tile" ? "tiles" : "graph",
                     .updates = {{.name = "wolff", .settings = {{"move", run.move}}}},
                     .columns = std::move(run.series.columns)};
}

absl::StatusOr<RunDescription> DescribeRun(const RunConfig& config, const ResolvedRun&) {
  return PlanRun(config);
}

absl::StatusOr<RunDescription> PlanRun(const RunConfig& config) {
  absl::StatusOr<Blueprint> blueprint = DrawBlueprint(config);
  if (!blueprint.ok()) return blueprint.status();
  return std::move(blueprint->plan);
}

}  // namespace wolff
