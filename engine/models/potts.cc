// The Ising and Potts models.

#include "engine/base/errors.h"
#include "engine/cluster/tile/marked_flood.h"
#include "engine/cluster/tile/packed_spins.h"
#include "engine/kernel/general_kernel.h"
#include "engine/models/potts_kernels.h"
#include "engine/models/potts_model.h"

namespace wolff {
namespace {

absl::StatusOr<ModelDescription> DescribeStates(const RunConfig& config, const Lattice& lattice,
                                                const StateSpace& space, bool ising) {
  const std::string move = ising ? "flip" : "transposition";
  WOLFF_RETURN_IF_ERROR(CheckChoice("move", config.move, {"auto", move}));
  absl::StatusOr<StateField> field = StateField::Create(config, lattice, space);
  if (!field.ok()) return field.status();
  const int q = space.states;
  PottsModel model(q, {config.coupling, ising ? -config.coupling : 0}, *std::move(field), ising);

  ModelDescription description{.spin_kind = ising ? "sign" : "state", .move = move};
  description.observables = {
      .components = q,
      .simplex = true,
      .transverse = !config.potential.empty() || !config.field_components.empty() ||
                    SiteField::Width(config, 1) > 1,
      .improved_weight = 1,
      .conjugate = ising ? FieldConjugate{} : FieldConjugate{0, (q - 1.0) / q, 1.0 / q}};
  description.spin_bytes = sizeof(PottsModel::Spin);
  description.field_bytes = SiteField::Width(config, 1) * sizeof(double);

  const bool one_state = ClustersHoldOneState(config, lattice, model);
  description.tile_obstacle = config.evertz_x.value_or(1) < 1 ? "evertz_x is below 1" : "";
  description.tile_spin_bytes = PackedSpins::Digits(q) * sizeof(Word);
  description.tile_work_bytes =
      sizeof(Word) + (one_state ? Flood::kBytesPerTile : MarkedFlood::kBytesPerTile);
  description.prefers_tile =
      one_state || ClustersFillTiles(config, lattice, ising ? 1.0 : 1.0 / q, model.FieldRange());

  description.make_kernel = [model](const KernelSetup& setup) -> std::unique_ptr<Kernel> {
    PottsModel built = model;
    built.field().Build(setup.config);
    if (setup.tile) return MakePackedKernel(setup, std::move(built));
    return std::make_unique<GeneralKernel<PottsModel>>(setup, std::move(built));
  };
  return description;
}

}  // namespace

absl::StatusOr<ModelDescription> DescribeIsing(const RunConfig& config, const Lattice& lattice) {
  const StateSpace space = {.states = 2,
                            .components = 1,
                            .unit_field = [](int, int state) { return 1.0 - 2 * state; },
                            .names = {.s = true},
                            .set_variables =
                                [](int state, Potential::Variables& variables) {
                                  variables[Potential::kS] = 1 - 2 * state;
                                }};
  return DescribeStates(config, lattice, space, true);
}

absl::StatusOr<ModelDescription> DescribePotts(const RunConfig& config, const Lattice& lattice) {
  WOLFF_RETURN_IF_ERROR(CheckStates(config));
  const StateSpace space = {
      .states = config.q,
      .components = config.q,
      .unit_field = [](int m, int state) { return m == state ? 1.0 : 0.0; },
      .names = {.s = true},
      .set_variables = [](int state,
                          Potential::Variables& variables) { variables[Potential::kS] = state; }};
  return DescribeStates(config, lattice, space, false);
}

}  // namespace wolff
