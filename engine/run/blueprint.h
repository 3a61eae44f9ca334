#pragma once

#include <functional>
#include <memory>

#include "engine/kernel/kernel.h"
#include "engine/lattice/lattice.h"
#include "engine/measure/observer.h"
#include "engine/run/plan.h"

namespace wolff {

// A RunDescription, with what it takes to carry it out.
struct Blueprint {
  RunDescription plan;
  Lattice lattice;
  Observer observer;
  std::function<std::unique_ptr<Kernel>(const KernelSetup&)> make_kernel;
};

absl::StatusOr<Blueprint> DrawBlueprint(const RunConfig& config);

}  // namespace wolff
