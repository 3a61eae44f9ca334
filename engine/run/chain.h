#pragma once

#include <memory>
#include <string_view>

#include "engine/run/prepare.h"
#include "engine/run/simulation.h"

namespace wolff::internal {

// Simulation::Create and Simulation::Restore, for any kind of model. `resolved` may be null.
absl::StatusOr<std::unique_ptr<Simulation>> StartChain(const RunConfig& config,
                                                       const ResolvedRun* resolved,
                                                       const Preparer& prepare,
                                                       const Interrupt& interrupt);
absl::StatusOr<std::unique_ptr<Simulation>> RestoreChain(RunConfig config,
                                                         std::string_view checkpoint,
                                                         const Preparer& prepare,
                                                         const Interrupt& interrupt);

}  // namespace wolff::internal
