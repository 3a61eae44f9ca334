#pragma once

#include <cstdint>
#include <vector>

#include "engine/run/reports.h"
#include "engine/update/local/entropy_curve.h"

namespace wolff::internal {

// The density of states g(E), from the visits of a walk with fixed weights. It keeps them in 16 to
// 32 successive blocks, for a jackknife.
class DensityOfStates {
 public:
  // If all energies differ by multiples of `quantum`, from `level`, each bin holds equally many
  // levels. Otherwise the quantum is 0.
  void Begin(const EntropyCurve& curve, double level, double quantum);
  void Visit(double energy, const EntropyCurve& curve);
  // For the bins that have visits in more than one block.
  void Describe(const EntropyCurve& curve, double sites, WalkReport& report) const;
  void Transfer(Archive& archive);

 private:
  static constexpr int kBlocks = 32;
  static constexpr int kMostBins = 1024;

  double Centre(int64_t bin) const { return first_ + width_ * static_cast<double>(bin); }

  double first_ = 0;
  double width_ = 1;
  int64_t bins_ = 0;
  int64_t visits_ = 0;
  int64_t block_length_ = 1;
  // By block and bin: the sum of exp(S(E) - S(the bin's centre)).
  std::vector<double> sums_;
};

// The largest number of which both are whole multiples, to within `tolerance`; 0 counts as any.
double CommonQuantum(double a, double b, double tolerance);

}  // namespace wolff::internal
