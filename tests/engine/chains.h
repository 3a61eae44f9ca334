#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "engine/lattice/disorder.h"
#include "engine/run/simulation.h"
#include "engine/stats/estimate.h"

namespace wolff::testing {

using namespace internal;

using Columns = std::vector<std::vector<double>>;
using Estimates = std::map<std::string, Estimate>;

// With some thousands of comparisons, a right program then fails one of them once in a hundred
// choices of seed.
inline constexpr double kSigmas = 4.5;

// Reads the flags of the reference tables. `--edges 0:1:0.5,...` and `--site-fields 3:0.2,...`
// list their rows in place. The seed is a hash of the text.
RunConfig Flags(const std::string& flags);

// Throws if the engine refuses.
std::unique_ptr<Simulation> Start(const RunConfig& config);
Columns Series(const RunConfig& config, int64_t samples);

// The rows of a table of tests/data, split at tabs.
std::vector<std::vector<std::string>> ReadTable(const std::string& path);

// A chain whose samples are summarised as they come.
class Sampler {
 public:
  explicit Sampler(const RunConfig& config);
  explicit Sampler(std::unique_ptr<Simulation> simulation) : simulation_(std::move(simulation)) {}
  // Returns the estimates from all samples so far.
  Estimates Add(int64_t samples);

 private:
  std::unique_ptr<Simulation> simulation_;
  SeriesSummary summary_;
};

void ExpectWithinErrors(const Estimates& estimates, const std::string& name, double exact);

// Whether WOLFF_EVERY_COMBINATION asks for every schedule on both kernels, which is slow.
bool EveryCombination();

// Holds the tile kernel to a SIMD target while it lives.
class TargetScope {
 public:
  explicit TargetScope(const std::string& name);
  ~TargetScope();
};

}  // namespace wolff::testing
