#include "engine/run/simulation.h"

#include "engine/run/chain.h"
#include "engine/simd/targets.h"

namespace wolff {

absl::StatusOr<std::unique_ptr<Simulation>> Simulation::Create(const RunConfig& config,
                                                               const Interrupt& interrupt) {
  return internal::StartChain(config, nullptr, internal::PrepareBuiltIn, interrupt);
}

absl::StatusOr<std::unique_ptr<Simulation>> Simulation::CreateResolved(const RunConfig& config,
                                                                       const ResolvedRun& resolved,
                                                                       const Interrupt& interrupt) {
  return internal::StartChain(config, &resolved, internal::PrepareBuiltIn, interrupt);
}

absl::StatusOr<std::unique_ptr<Simulation>> Simulation::Restore(const RunConfig& config,
                                                                std::string_view checkpoint,
                                                                const Interrupt& interrupt) {
  return internal::RestoreChain(config, checkpoint, internal::PrepareBuiltIn, interrupt);
}

std::string InstructionSet() { return SimdTargets().front(); }

}  // namespace wolff
