#pragma once

#include <span>
#include <vector>

#include "engine/stats/estimator.h"
#include "engine/stats/summary.h"

namespace wolff {

// Consecutive samples of one chain, each with a weight, which is 1 unless they are reweighted.
struct Block {
  int chain = 0;
  double samples = 0;
  double weight = 0;
  // For each column: weighted sums of the deviations from an origin that all blocks share.
  std::vector<SeriesSummary::Sums> sums;

  Block& operator+=(const Block& other);
};

// Estimates observables with each block left out in turn. Blocks may differ in length.
class Jackknife {
 public:
  // The blocks are in order, chain by chain, and there is at least one.
  Jackknife(std::span<const Block> blocks, std::span<const double> origins,
            std::span<const Estimator> observables, double temperature);

  // These take the index of an observable.
  double Value(size_t i) const { return values_[i]; }
  // Less the bias of order 1/samples that a nonlinear observable has.
  double UnbiasedValue(size_t i) const;
  // Joins blocks until they are long beside `tau` and uncorrelated, or too few, and corrects for
  // the correlation that is left. NaN if the samples are too few.
  double Error(size_t i, double tau) const;
  // From the scatter of whole chains.
  double ErrorBetweenChains(size_t i) const;

 private:
  // Adjacent blocks, and how far they move the value.
  struct Group {
    int chain = 0;
    double samples = 0;
    double influence = 0;
  };
  using Groups = std::vector<Group>;

  Groups CenteredGroups(size_t i) const;
  static Groups Join(const Groups& groups, size_t at_most);
  static bool NeighborsAreCorrelated(const Groups& groups);
  double Variance(const Groups& groups) const;
  double CorrelationFactor(const Groups& groups, double tau) const;

  double samples_ = 0;
  std::vector<double> values_;
  std::vector<Groups> groups_;
};

}  // namespace wolff
