#pragma once

#include "engine/models/registry.h"
#include "engine/run/choices.h"
#include "engine/run/system_factory.h"

namespace wolff::internal {

// Sets the model's move, and puts it in the chosen layout. Fails if either does not apply.
absl::StatusOr<SystemFactory> LayOut(const RunConfig& config, const Lattice& lattice,
                                     BuiltInModel model, const Choices& choices);

}  // namespace wolff::internal
