#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "engine/stats/estimator.h"
#include "engine/stats/jackknife.h"

namespace wolff {

struct Conditions {
  double temperature = 0;
  double field = 0;

  bool operator==(const Conditions&) const = default;
};

struct Reweighted {
  double mean = 0;
  double error = 0;
  // The number of independent, equally weighted samples that would do as well.
  double effective_samples = 0;
};

// Estimates observables in one ensemble from the samples of another, by weighting each sample with
// the ratio of its two Boltzmann factors. Its memory does not grow with the series.
class Reweighter {
 public:
  // `layout` must have a field_conjugate if the fields differ.
  Reweighter(const SeriesLayout& layout, int64_t sites, Conditions source, Conditions target);

  // The next samples of the source. Its replicas follow one another.
  void Append(std::span<const std::vector<double>> columns);

  // Nothing if the samples do not reach the target. `tau` is in samples.
  std::optional<Reweighted> Estimate(const Estimator& observable, double tau) const;

 private:
  void AddSample(double log_weight);
  Block& OpenBlock();
  void Rescale(double factor);
  bool MissesReversedOrder() const;

  double sites_;
  Conditions source_;
  Conditions target_;
  FieldConjugate conjugate_;

  // The sample being added, as the target would have measured it, and the first such.
  std::vector<double> sample_;
  std::vector<double> origins_;
  std::vector<Block> blocks_;
  double block_length_ = 1;
  // Weights are kept relative to exp(log_scale_).
  double log_scale_ = 0;
  double squared_weights_ = 0;
  bool weights_differ_ = false;
  double lowest_conjugate_ = std::numeric_limits<double>::infinity();
  double highest_conjugate_ = -std::numeric_limits<double>::infinity();
};

}  // namespace wolff
