#pragma once

// Series whose statistics are known exactly.

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>
#include <vector>

#include "engine/stats/estimate.h"

namespace wolff {

// The standard's distributions differ between libraries, but its engines do not.
class Noise {
 public:
  explicit Noise(uint64_t seed) : bits_(seed) {}

  double Uniform() { return (static_cast<double>(bits_() >> 11) + 0.5) * 0x1p-53; }
  double Normal() {
    const double radius = std::sqrt(-2 * std::log(Uniform()));
    return radius * std::cos(2 * std::numbers::pi * Uniform());
  }

  // AR(1), with mean 0, variance 1, and this integrated autocorrelation time.
  std::vector<double> Correlated(int samples, double tau) {
    const double rho = (2 * tau - 1) / (2 * tau + 1);
    std::vector<double> values(samples);
    double value = Normal();
    for (double& v : values) v = value = rho * value + std::sqrt(1 - rho * rho) * Normal();
    return values;
  }

 private:
  std::mt19937_64 bits_;
};

inline const std::vector<Estimator> kMeanAndVariance = {
    {"mean"}, {"variance", 0, [](const Moments& moments) { return moments.variance[0]; }}};

inline SeriesSummary Summarize(const std::vector<double>& values) {
  SeriesSummary summary;
  summary.Append({&values, 1});
  return summary;
}

inline std::vector<Estimate> EstimateValues(const std::vector<double>& values) {
  return EstimateSeries({&values, 1}, kMeanAndVariance, 1);
}

inline Replicas PointTo(const std::vector<SeriesSummary>& chains) {
  Replicas replicas;
  replicas.reserve(chains.size());
  for (const SeriesSummary& chain : chains) replicas.push_back(&chain);
  return replicas;
}

// Whether errors are the right size: the root mean square of (value - truth)/error is near 1.
class Pulls {
 public:
  void Add(double value, double error, double truth) {
    sum_ += (value - truth) / error;
    squares_ += std::pow((value - truth) / error, 2);
    ++count_;
  }
  double mean() const { return sum_ / count_; }
  double rms() const { return std::sqrt(squares_ / count_); }

 private:
  double sum_ = 0;
  double squares_ = 0;
  int count_ = 0;
};

}  // namespace wolff
