#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "engine/stats/estimator.h"
#include "engine/stats/summary.h"

namespace wolff {

inline constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();

// A number that the samples do not define is NaN.
struct Estimate {
  double mean = kUndefined;
  // One standard deviation, autocorrelation included.
  double error = kUndefined;
  // The integrated autocorrelation time of the observable's column, in samples: 1/2 if they are
  // uncorrelated.
  double tau = kUndefined;
  double tau_error = kUndefined;
  double effective_samples = kUndefined;
  // Split R-hat of the observable's column.
  double r_hat = kUndefined;
  // Of a disorder average: the part of `error` that longer chains would reduce. Else `error`.
  double thermal_error = kUndefined;

  // Reasons to distrust the error, judged on the observable's column.
  bool too_short = false;
  bool drifting = false;
  bool replicas_disagree = false;
};

// Independent chains of one system. They have the same columns, but may be of any lengths.
using Replicas = std::vector<const SeriesSummary*>;

// Estimates each observable from one series, as Simulation::Advance fills it.
std::vector<Estimate> EstimateSeries(std::span<const std::vector<double>> columns,
                                     std::span<const Estimator> observables, double temperature);

// Estimates each observable from the samples of all the replicas.
std::vector<Estimate> EstimateReplicas(const Replicas& replicas,
                                       std::span<const Estimator> observables, double temperature);

// Averages each observable over the realisations that have samples, with errors from the scatter
// between them. One that is `of_averages` is taken of the averaged columns instead.
std::vector<Estimate> EstimateDisorderAverage(std::span<const Replicas> realizations,
                                              std::span<const Estimator> observables,
                                              double temperature);

}  // namespace wolff
