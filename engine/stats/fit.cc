#include "engine/stats/fit.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace wolff {

Line FitLine(std::span<const DataPoint> points) {
  const auto weighted_sum = [&](auto term) {
    double sum = 0;
    for (const DataPoint& p : points) sum += term(p) / (p.error * p.error);
    return sum;
  };
  const double weight = weighted_sum([](const DataPoint&) { return 1.0; });
  const double x = weighted_sum([](const DataPoint& p) { return p.x; }) / weight;
  const double y = weighted_sum([](const DataPoint& p) { return p.y; }) / weight;
  const double spread = weighted_sum([&](const DataPoint& p) { return (p.x - x) * (p.x - x); });
  Line line;
  line.slope = weighted_sum([&](const DataPoint& p) { return (p.x - x) * (p.y - y); }) / spread;
  line.slope_error = std::sqrt(1 / spread);
  line.intercept = y - line.slope * x;
  line.intercept_error = std::sqrt(1 / weight + x * x / spread);
  line.chi_squared = weighted_sum(
      [&](const DataPoint& p) { return std::pow(p.y - y - line.slope * (p.x - x), 2); });
  return line;
}

DataPoint ToLogarithms(const DataPoint& point) {
  return {std::log(point.x), std::log(point.y), point.error / point.y};
}

// Two more degrees of freedom add one term, which is kept as a logarithm lest it underflow.
double ChiSquaredTail(double chi_squared, int degrees_of_freedom) {
  const double x = chi_squared / 2;
  if (x <= 0) return 1;
  const bool odd = degrees_of_freedom % 2 == 1;
  double tail = odd ? std::erfc(std::sqrt(x)) : 0;
  double log_term = odd ? std::log(2 * std::sqrt(x / std::numbers::pi)) - x : -x;
  for (int k = odd ? 3 : 2; k <= degrees_of_freedom; k += 2) {
    tail += std::exp(log_term);
    log_term += std::log(2 * x / k);
  }
  return std::min(tail, 1.0);
}

}  // namespace wolff
