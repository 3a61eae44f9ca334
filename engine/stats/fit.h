#pragma once

#include <span>

#include "engine/stats/curve.h"

namespace wolff {

// y = intercept + slope * x.
struct Line {
  double slope = 0;
  double slope_error = 0;
  double intercept = 0;
  double intercept_error = 0;
  double chi_squared = 0;
};

// By weighted least squares. The points are independent, have positive errors, and do not all have
// the same x.
Line FitLine(std::span<const DataPoint> points);

// For a point with positive x and y: power laws become straight lines.
DataPoint ToLogarithms(const DataPoint& point);

// The chance of a chi-squared at least this large, with one or more degrees of freedom.
double ChiSquaredTail(double chi_squared, int degrees_of_freedom);

}  // namespace wolff
