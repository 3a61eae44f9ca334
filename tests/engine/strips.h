#pragma once

// Exact averages on narrow strips, by a transfer matrix that adds one site at a time. Only the
// lists of bonds come from the engine.

#include <functional>
#include <vector>

#include "tests/engine/chains.h"

namespace wolff::testing {

// The states of a spin, or the points of a quadrature over them.
struct SpinStates {
  // Z / J is the product of two vectors.
  std::vector<std::vector<double>> vectors;
  std::vector<double> magnetizations;
  std::vector<double> weights;

  static SpinStates Ising();
  static SpinStates Potts(int q);
  static SpinStates Circle(int points);
  static SpinStates Sphere(int rings);
};

// B, of a site and a state.
using StripField = std::function<double(int site, int state)>;

struct StripAverages {
  // Per site.
  double energy = 0;
  double magnetization = 0;
};

Graph BondsOf(const RunConfig& config);

// Its time grows as the states to the power of the largest distance between linked sites' numbers.
StripAverages SolveStrip(const RunConfig& config, const SpinStates& states,
                         const StripField& field);

}  // namespace wolff::testing
