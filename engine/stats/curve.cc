#include "engine/stats/curve.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "engine/stats/fit.h"

namespace wolff {
namespace {

constexpr double kClearSigmas = 2;
// The standard deviation of a point that may lie anywhere in a unit interval.
constexpr double kUniformSpread = 0.2887;

double Slope(const DataPoint& a, const DataPoint& b) { return (b.y - a.y) / (b.x - a.x); }

// The second derivative through three points, less what their noise explains.
double Curvature(const DataPoint& a, const DataPoint& b, const DataPoint& c) {
  const double left = 1 / (b.x - a.x);
  const double right = 1 / (c.x - b.x);
  const double change = Slope(b, c) - Slope(a, b);
  const double noise = std::hypot(a.error * left, b.error * (left + right), c.error * right);
  return 2 * std::sqrt(std::max(0.0, change * change - noise * noise)) / (c.x - a.x);
}

// About how much the slope changes between points i and j. With no other point to go by, it may
// change by as much as it is.
double SlopeChange(std::span<const DataPoint> curve, size_t i, size_t j) {
  if (i == 0 && j + 1 == curve.size()) {
    return j == 1 ? std::abs(Slope(curve[i], curve[j]))
                  : Curvature(curve[i], curve[j / 2], curve[j]) * (curve[j].x - curve[i].x);
  }
  double curvature = 0;
  if (i > 0) curvature = Curvature(curve[i - 1], curve[i], curve[j]);
  if (j + 1 < curve.size()) {
    curvature = std::max(curvature, Curvature(curve[i], curve[j], curve[j + 1]));
  }
  return curvature * (curve[j].x - curve[i].x);
}

std::vector<DataPoint> Difference(std::span<const DataPoint> a, std::span<const DataPoint> b) {
  std::set<double> knots;
  for (const auto curve : {a, b}) {
    for (const DataPoint& point : curve) knots.insert(point.x);
  }
  std::vector<DataPoint> difference;
  for (const double x : knots) {
    const auto p = Interpolate(a, x);
    const auto q = Interpolate(b, x);
    if (p && q) difference.push_back({x, p->y - q->y, std::hypot(p->error, q->error)});
  }
  return difference;
}

// Successive clear points on one side of zero.
struct Stretch {
  size_t first = 0;
  size_t last = 0;
  double evidence = 0;
};

// The last point of a stretch and the first of the next, where the weaker of the two is strongest.
std::optional<std::pair<size_t, size_t>> BracketZero(std::span<const DataPoint> curve) {
  std::vector<Stretch> stretches;
  for (size_t i = 0; i < curve.size(); ++i) {
    const double sigmas = std::abs(curve[i].y) / curve[i].error;
    if (!(sigmas >= kClearSigmas)) continue;
    if (stretches.empty() || (curve[stretches.back().last].y > 0) != (curve[i].y > 0)) {
      stretches.push_back({.first = i});
    }
    stretches.back().last = i;
    stretches.back().evidence += sigmas * sigmas;
  }
  std::optional<std::pair<size_t, size_t>> bracket;
  double best = 0;
  for (size_t s = 1; s < stretches.size(); ++s) {
    const double evidence = std::min(stretches[s - 1].evidence, stretches[s].evidence);
    if (evidence <= best) continue;
    best = evidence;
    bracket = {stretches[s - 1].last, stretches[s].first};
  }
  return bracket;
}

// The same change of slope, as the points between i and j show it where they clearly leave the
// chord.
double SlopeChangeInside(std::span<const DataPoint> curve, size_t i, size_t j) {
  constexpr double kSigmas = 4;
  const double width = curve[j].x - curve[i].x;
  double change = 0;
  for (size_t k = i + 1; k < j; ++k) {
    const double t = (curve[k].x - curve[i].x) / width;
    const double sag = std::abs(curve[k].y - std::lerp(curve[i].y, curve[j].y, t));
    const double noise = std::hypot(curve[k].error, (1 - t) * curve[i].error, t * curve[j].error);
    if (sag > kSigmas * noise) change = std::max(change, 2 * sag / (t * (1 - t) * width));
  }
  return change;
}

// The zero of a curve between points i and j.
CurveCrossing LocateZero(std::span<const DataPoint> curve, size_t i, size_t j) {
  // The points may be correlated, so they count equally, and together as no more than one.
  std::vector<DataPoint> inside(curve.begin() + i, curve.begin() + j + 1);
  for (DataPoint& point : inside) point.error = 1;
  const Line line = FitLine(inside);
  const double lower = curve[i].x;
  const double upper = curve[j].x;
  const double middle = (lower + upper) / 2;
  const double root =
      line.slope == 0 ? middle : std::clamp(-line.intercept / line.slope, lower, upper);
  const double slope = std::abs(Slope(curve[i], curve[j]));
  // If the curve is far from straight, its zero may lie anywhere between the points.
  const double bend =
      std::min(1.0, std::max(SlopeChange(curve, i, j), SlopeChangeInside(curve, i, j)) / slope);
  const double t = (root - lower) / (upper - lower);
  return {.x = std::lerp(root, middle, bend * bend),
          .statistical_error = std::lerp(curve[i].error, curve[j].error, t) / slope,
          .interpolation_error = bend * kUniformSpread * (upper - lower),
          .lower = lower,
          .upper = upper};
}

}  // namespace

std::optional<DataPoint> Interpolate(std::span<const DataPoint> curve, double x) {
  if (curve.empty() || x < curve.front().x || x > curve.back().x) return std::nullopt;
  const size_t j = std::ranges::lower_bound(curve, x, {}, &DataPoint::x) - curve.begin();
  if (curve[j].x == x) return curve[j];
  const DataPoint& a = curve[j - 1];
  const DataPoint& b = curve[j];
  const double t = (x - a.x) / (b.x - a.x);
  // Twice the distance of a parabola from its chord.
  const double bending = t * (1 - t) * (b.x - a.x) * SlopeChange(curve, j - 1, j);
  return DataPoint{x, std::lerp(a.y, b.y, t), std::hypot(std::lerp(a.error, b.error, t), bending)};
}

std::optional<CurveCrossing> FindCrossing(std::span<const DataPoint> a,
                                          std::span<const DataPoint> b) {
  const std::vector<DataPoint> difference = Difference(a, b);
  const auto bracket = BracketZero(difference);
  if (!bracket) return std::nullopt;
  CurveCrossing crossing = LocateZero(difference, bracket->first, bracket->second);

  const auto at = [](std::span<const DataPoint> curve, double x) {
    return Interpolate(curve, x).value_or(DataPoint{});
  };
  const double slope_a = Slope(at(a, crossing.lower), at(a, crossing.upper));
  const double slope_b = Slope(at(b, crossing.lower), at(b, crossing.upper));
  const DataPoint p = at(a, crossing.x);
  const DataPoint q = at(b, crossing.x);
  // The flatter curve says more about the height.
  const double share_b = std::abs(slope_a) / (std::abs(slope_a) + std::abs(slope_b));
  const double flatter = std::min(std::abs(slope_a), std::abs(slope_b));
  crossing.y = std::lerp(p.y, q.y, share_b);
  crossing.y_error =
      std::hypot(std::hypot(slope_b * p.error, slope_a * q.error) / (slope_a - slope_b),
                 flatter * crossing.interpolation_error);
  return crossing;
}

}  // namespace wolff
