#pragma once

#include <optional>
#include <span>

namespace wolff {

struct DataPoint {
  double x = 0;
  double y = 0;
  // Of y.
  double error = 0;
};

// The functions below take curves whose x strictly increases.

// On the straight line between two points, with an error that includes the curve's bending. The
// points' errors may be correlated. Nothing outside the curve's range.
std::optional<DataPoint> Interpolate(std::span<const DataPoint> curve, double x);

struct CurveCrossing {
  double x = 0;
  // From the points' errors.
  double statistical_error = 0;
  // From what the curves may do between the points.
  double interpolation_error = 0;
  double y = 0;
  double y_error = 0;
  // The nearest points on each side at which the curves clearly differ.
  double lower = 0;
  double upper = 0;
};

// Where two independent curves most clearly change order. Nothing unless each lies above the
// other somewhere by two standard deviations, so curves that merely merge do not cross.
std::optional<CurveCrossing> FindCrossing(std::span<const DataPoint> a,
                                          std::span<const DataPoint> b);

}  // namespace wolff
