#pragma once

#include <memory>
#include <string_view>
#include <utility>

#include "engine/models/custom_model.h"
#include "engine/run/chain.h"
#include "engine/run/simulation.h"

namespace wolff {
namespace internal {

template <MeasurableModel M>
Preparer PreparerOf(M given) {
  const auto lay_out = [model = CustomModel<M>(std::move(given))](
                           const Lattice& lattice) -> absl::StatusOr<SystemFactory> {
    WOLFF_RETURN_IF_ERROR(model.CheckRules(lattice.sites()));
    SystemFactory factory;
    factory.spins = model.Space();
    factory.checkpoint_bytes = sizeof(typename M::Transform);
    CountGraphBytes(lattice, sizeof(typename M::Spin), /*sweeps=*/true, factory);
    factory.make = [model](const StateSetup& setup) -> std::unique_ptr<SpinSystem> {
      return std::make_unique<SpinSystemOf<GraphState<CustomModel<M>>>>(setup, model);
    };
    return factory;
  };
  return [lay_out](const RunConfig& config, const ResolvedRun* resolved) {
    return PrepareCustom(config, resolved, lay_out);
  };
}

}  // namespace internal

// As Simulation::Create and Simulation::Restore, for your own model. The config gives the lattice,
// its random bonds, the temperature, the sampling and the seeds; `model` is only a label, and the
// keys of the built-in models' couplings, fields and moves are refused. An ordered start has
// FromVector({1, 0, ...}) on every site. The model's rules are first tried on random spins, and
// one that fails is named in an INVALID_ARGUMENT.
template <MeasurableModel M>
absl::StatusOr<std::unique_ptr<Simulation>> CreateSimulation(M model, const RunConfig& config,
                                                             const Interrupt& interrupt = {}) {
  return internal::StartChain(config, nullptr, internal::PreparerOf(std::move(model)), interrupt);
}

template <MeasurableModel M>
absl::StatusOr<std::unique_ptr<Simulation>> RestoreSimulation(M model, const RunConfig& config,
                                                              std::string_view checkpoint,
                                                              const Interrupt& interrupt = {}) {
  return internal::RestoreChain(config, checkpoint, internal::PreparerOf(std::move(model)),
                                interrupt);
}

}  // namespace wolff
