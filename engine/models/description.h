#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/base/config.h"
#include "engine/kernel/kernel.h"
#include "engine/lattice/lattice.h"
#include "engine/measure/observer.h"

namespace wolff {

// What a built-in model makes of a config. RunDescription explains the fields that it shares.
struct ModelDescription {
  int n = 0;
  std::string spin_kind;
  std::string move;
  std::optional<double> sigma;
  Observables observables;
  std::vector<std::string> warnings;

  // For each site, in the general kernel and in its fields.
  int64_t spin_bytes = 0;
  int64_t field_bytes = 0;

  // Why the tile kernel does not apply, or the empty string if it does.
  std::string tile_obstacle = "this model has none";
  // For each tile: the spins, and the rest.
  int64_t tile_spin_bytes = 0;
  int64_t tile_work_bytes = 0;
  // Whether `auto` should take it, on a lattice that fills its tiles.
  bool prefers_tile = false;

  std::function<std::unique_ptr<Kernel>(const KernelSetup&)> make_kernel;
};

// The registry of built-in models.
std::vector<std::string> ModelNames();
absl::StatusOr<ModelDescription> DescribeModel(const RunConfig& config, const Lattice& lattice);

// Checks a q that must be from 2 to kMaxStates.
inline constexpr int kMaxStates = 1024;
absl::Status CheckStates(const RunConfig& config);

// Whether clusters are large enough to repay drawing the bonds of whole tiles. `response` is a free
// spin's mean, per unit of J/T, beside one fixed neighbour; `field_range` is max B - min B.
bool ClustersFillTiles(const RunConfig& config, const Lattice& lattice, double response,
                       double field_range);

}  // namespace wolff
