#include "engine/run/prepare.h"

#include "engine/base/errors.h"
#include "engine/run/config_checks.h"
#include "engine/run/format1_rules.h"
#include "engine/run/layouts.h"

namespace wolff::internal {
namespace {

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

Subject SubjectOf(const RunConfig& config, const Lattice& lattice, const SystemFactory& factory,
                  const Choices& choices) {
  return {lattice,
          factory.spins,
          choices.wave_axis,
          CorrelationAxis(config),
          choices.clusters.harmonic,
          factory.improved_weight};
}

// Without `resolved`, the choices are new, and take the default columns if they name none.
absl::StatusOr<PreparedRun> Assemble(const RunConfig& config, const ResolvedRun* resolved,
                                     Lattice lattice, SystemFactory factory, Choices choices) {
  // Pools of random numbers, tables, and a formula's scratch space.
  constexpr int64_t kFixedBytes = 2 << 20;
  constexpr int64_t kFixedCheckpointBytes = 16 << 10;
  constexpr int64_t kColumnNameBytes = 32;
  const Subject subject = SubjectOf(config, lattice, factory, choices);
  if (resolved == nullptr && choices.columns.empty())
    choices.columns = Recorder::DefaultColumns(subject);
  WOLFF_ASSIGN_OR_RETURN(Recorder recorder, Recorder::Create(subject, choices.columns));
  RunDescription description = {
      .model = config.model,
      .n = factory.spins.n,
      .spin_kind = factory.spins.kind,
      .lattice = lattice.name(),
      .size = lattice.size(),
      .sites_per_cell = lattice.sites_per_cell(),
      .sites = lattice.sites(),
      .kernel = choices.tiles ? "tile" : "general",
      .move = choices.clusters.move,
      .sigma = choices.clusters.sigma,
      .harmonic = choices.clusters.harmonic,
      .evertz_x = choices.clusters.evertz_x,
      .disordered = Disorder(config).present(),
      .memory_bytes = kFixedBytes + factory.memory_bytes + recorder.RequestBytes(lattice),
      .checkpoint_bytes = kFixedCheckpointBytes + factory.checkpoint_bytes +
                          kColumnNameBytes * std::ssize(choices.columns),
      .series = recorder.layout(),
      .warnings = factory.spins.warnings,
      .resolved = resolved != nullptr ? *resolved : WriteChoices(choices)};
  AddSlownessWarnings(config, lattice, description);
  return PreparedRun{std::move(description), std::move(lattice), std::move(recorder),
                     std::move(factory)};
}

// The newest rules are those of format 1, with whatever there is to measure.
Choices Choose(const RunConfig& config, const Lattice& lattice, const BuiltInModel& model) {
  Choices choices = ChooseAsFormat1(config, lattice, model);
  if (config.format != 1) choices.columns.clear();
  return choices;
}

absl::Status RefuseKeysOfBuiltInModels(const RunConfig& c) {
  const std::pair<const char*, bool> given[] = {
      {"q", c.q != 0},
      {"n", c.n != 0},
      {"coupling", c.coupling != 1},
      {"height_coupling", !c.height_coupling.empty()},
      {"field", c.field != 0},
      {"field_components", !c.field_components.empty()},
      {"potential", !c.potential.empty()},
      {"parameters", !c.parameters.empty()},
      {"site_fields", c.site_fields != nullptr},
      {"random_field", c.random_field != 0},
      {"random_field_distribution", !c.random_field_distribution.empty()},
      {"move", !c.move.empty() && c.move != "auto"},
      {"sigma", c.sigma.has_value()},
      {"harmonic", c.harmonic != 0}};
  for (const auto& [key, present] : given) {
    if (present) return BadValue(key, "is for the built-in models; put it in your model's type");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ResolvedRun> ResolveBuiltIn(const RunConfig& config) {
  WOLFF_ASSIGN_OR_RETURN(const Lattice lattice, CheckConfig(config));
  WOLFF_ASSIGN_OR_RETURN(BuiltInModel model, MakeModel(config, lattice, Checks::kQuick));
  Choices choices = Choose(config, lattice, model);
  WOLFF_ASSIGN_OR_RETURN(const SystemFactory factory,
                         LayOut(config, lattice, std::move(model), choices));
  if (choices.columns.empty())
    choices.columns = Recorder::DefaultColumns(SubjectOf(config, lattice, factory, choices));
  return WriteChoices(choices);
}

absl::StatusOr<PreparedRun> PrepareBuiltIn(const RunConfig& config, const ResolvedRun* resolved) {
  WOLFF_ASSIGN_OR_RETURN(Lattice lattice, CheckConfig(config));
  WOLFF_ASSIGN_OR_RETURN(BuiltInModel model, MakeModel(config, lattice, Checks::kThorough));
  WOLFF_ASSIGN_OR_RETURN(Choices choices, resolved != nullptr ? ReadChoices(*resolved, lattice)
                                                              : Choose(config, lattice, model));
  WOLFF_ASSIGN_OR_RETURN(SystemFactory factory, LayOut(config, lattice, std::move(model), choices));
  return Assemble(config, resolved, std::move(lattice), std::move(factory), std::move(choices));
}

absl::StatusOr<PreparedRun> PrepareCustom(const RunConfig& config, const ResolvedRun* resolved,
                                          const CustomLayOut& lay_out) {
  WOLFF_RETURN_IF_ERROR(RefuseKeysOfBuiltInModels(config));
  WOLFF_ASSIGN_OR_RETURN(Lattice lattice, CheckConfig(config));
  Choices choices;
  choices.tiles = config.kernel == "tile";
  choices.clusters = GivenMove(config);
  choices.clusters.move = "custom";
  choices.wave_axis = ChooseWaveAxis(config, lattice);
  if (resolved != nullptr) {
    WOLFF_ASSIGN_OR_RETURN(choices, ReadChoices(*resolved, lattice));
  }
  if (choices.tiles)
    return BadValue("kernel", "tile is for the built-in models; use auto or general");
  WOLFF_ASSIGN_OR_RETURN(SystemFactory factory, lay_out(lattice));
  return Assemble(config, resolved, std::move(lattice), std::move(factory), std::move(choices));
}

}  // namespace wolff::internal
