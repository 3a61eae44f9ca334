#include "engine/stats/curve.h"

#include <gtest/gtest.h>

#include "engine/stats/fit.h"
#include "tests/engine/stats/series.h"

namespace wolff {
namespace {

// Like Binder cumulants: curves of any steepness cross at (0, 0.61), and merge at both ends.
std::vector<DataPoint> Sigmoid(Noise& noise, double steepness, double start, double step, int count,
                               double error) {
  std::vector<DataPoint> curve;
  for (int i = 0; i < count; ++i) {
    const double x = start + i * step;
    const double y = 2.0 / 3 / (1 + (2 / 1.83 - 1) * std::exp(steepness * x));
    curve.push_back({x, y + error * noise.Normal(), error});
  }
  return curve;
}

struct CrossingPulls {
  Pulls x;
  Pulls y;
};

CrossingPulls CrossOnRandomGrids(double step, int count, double error) {
  Noise noise(1);
  CrossingPulls pulls;
  for (int i = 0; i < 400; ++i) {
    const double start = -step * (count / 2.0 - noise.Uniform());
    const auto flat = Sigmoid(noise, 1, start, step, count, error);
    const auto steep = Sigmoid(noise, 2, start, step, count, error);
    const CurveCrossing c = FindCrossing(flat, steep).value_or(CurveCrossing{.x = 1});
    pulls.x.Add(c.x, std::hypot(c.statistical_error, c.interpolation_error), 0);
    pulls.y.Add(c.y, c.y_error, 0.61);
  }
  return pulls;
}

TEST(Crossing, HasHonestErrorsOnFineAndCoarseGrids) {
  for (const double step : {0.05, 0.3, 1.0, 3.0}) {
    const CrossingPulls pulls = CrossOnRandomGrids(step, 12, 0.0005);
    EXPECT_LT(pulls.x.rms(), 1.15) << step;
    EXPECT_GT(pulls.x.rms(), 0.25) << step;
    EXPECT_LT(pulls.y.rms(), 1.15) << step;
  }
}

TEST(Crossing, IsNotFoundWhereCurvesOnlyMerge) {
  Noise noise(1);
  const std::vector<DataPoint> a = {{0, 1.001, 0.001}, {1, 0.999, 0.001}, {2, 0.9, 0.001}};
  const std::vector<DataPoint> b = {{0, 1.000, 0.001}, {1, 1.000, 0.001}, {2, 0.5, 0.001}};
  EXPECT_FALSE(FindCrossing(a, b));
  EXPECT_FALSE(FindCrossing(a, {}));
}

TEST(Crossing, TakesCurvesOnDifferentGrids) {
  const std::vector<DataPoint> a = {{0, 0, 0.01}, {1, 1, 0.01}, {3, 3, 0.01}};
  const std::vector<DataPoint> b = {{0.5, 3.5, 0.01}, {2.5, 1.5, 0.01}, {4, 0, 0.01}};
  const CurveCrossing crossing = FindCrossing(a, b).value_or(CurveCrossing{});
  EXPECT_NEAR(crossing.x, 2, 1e-12);
  EXPECT_NEAR(crossing.y, 2, 1e-12);
  EXPECT_NEAR(crossing.statistical_error, 0.01 / std::sqrt(2), 1e-12);
  EXPECT_EQ(crossing.interpolation_error, 0);
}

// Binder cumulants of bond percolation, which cross at 1/2 but hardly part before it.
TEST(Crossing, AllowsForABendBetweenTheClearPoints) {
  const std::vector<DataPoint> small = {{0.4, 0.66467, 0.00044},
                                        {0.45, 0.6564, 0.0044},
                                        {0.5, 0.621, 0.012},
                                        {0.55, 0.560, 0.018},
                                        {0.6, 0.446, 0.025}};
  const std::vector<DataPoint> large = {{0.4, 0.666167, 0.000065},
                                        {0.45, 0.66424, 0.00055},
                                        {0.5, 0.628, 0.010},
                                        {0.55, 0.410, 0.025},
                                        {0.6, 0.202, 0.021}};
  const CurveCrossing c = FindCrossing(small, large).value_or(CurveCrossing{});
  EXPECT_NEAR(c.x, 0.5, std::hypot(c.statistical_error, c.interpolation_error));
}

TEST(Fit, IsCalibrated) {
  Noise noise(1);
  Pulls slope;
  Pulls intercept;
  double chi_squared = 0;
  for (int i = 0; i < 1000; ++i) {
    std::vector<DataPoint> points;
    for (const double x : {1, 2, 3, 5, 8}) points.push_back({x, 4 - x + x * noise.Normal(), x});
    const Line line = FitLine(points);
    slope.Add(line.slope, line.slope_error, -1);
    intercept.Add(line.intercept, line.intercept_error, 4);
    chi_squared += line.chi_squared / 1000;
  }
  EXPECT_NEAR(slope.rms(), 1, 0.07);
  EXPECT_NEAR(intercept.rms(), 1, 0.07);
  EXPECT_NEAR(chi_squared, 3, 0.25);
}

TEST(Fit, ChiSquaredTailMatchesTables) {
  EXPECT_NEAR(ChiSquaredTail(3.841459, 1), 0.05, 1e-6);
  EXPECT_NEAR(ChiSquaredTail(5.991465, 2), 0.05, 1e-6);
  EXPECT_NEAR(ChiSquaredTail(15.086272, 5), 0.01, 1e-6);
  EXPECT_NEAR(ChiSquaredTail(18.307038, 10), 0.05, 1e-6);
  EXPECT_NEAR(ChiSquaredTail(4000, 4000), 0.497, 1e-3);
  EXPECT_EQ(ChiSquaredTail(0, 3), 1);
}

}  // namespace
}  // namespace wolff
