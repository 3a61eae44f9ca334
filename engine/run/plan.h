#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/base/config.h"
#include "engine/measure/observable.h"

namespace wolff {

// What a config resolves to. It depends on the config alone, and not on its seeds.
struct RunPlan {
  // As it was named.
  std::string model;
  // Components of a vector spin; 0 for the other models.
  int n = 0;
  // sign, state, angle (a clock state), vector or height.
  std::string spin_kind;
  // chain, square and cubic become hypercubic.
  std::string lattice;
  // Cells along each axis; the number of sites for a graph.
  std::vector<int64_t> size;
  int sites_per_cell = 1;
  int64_t sites = 0;

  std::string kernel;
  std::string move;
  std::optional<double> sigma;
  int harmonic = 0;
  double evertz_x = 1;
  // Whether realisations differ.
  bool disordered = false;

  // Upper bounds: for a Simulation, and for one checkpoint of it.
  int64_t memory_bytes = 0;
  int64_t checkpoint_bytes = 0;
  SeriesLayout series;
  // Each is a fixed code, a colon and a sentence.
  std::vector<std::string> warnings;
};

// Checks a config and makes its automatic choices, without building the lattice. An error is
// INVALID_ARGUMENT, and its message starts with the key at fault and a colon. Thread-safe.
absl::StatusOr<RunPlan> PlanRun(const RunConfig& config);

}  // namespace wolff
