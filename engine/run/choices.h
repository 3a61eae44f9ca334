#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/lattice/lattice.h"
#include "engine/models/runnable.h"
#include "engine/run/resolved_run.h"

namespace wolff::internal {

// The choices of a ResolvedRun, with its settings as numbers.
struct Choices {
  bool tiles = false;
  MoveChoice clusters;
  // The axis of the structure factor and the helicity modulus, or -1.
  int wave_axis = -1;
  std::vector<std::string> columns;
};

ResolvedRun WriteChoices(const Choices& choices);
// Fails on anything that this release does not know, or that does not fit the lattice.
absl::StatusOr<Choices> ReadChoices(const ResolvedRun& resolved, const Lattice& lattice);

}  // namespace wolff::internal
