#include "client/cli/plot/axis.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "client/cli/base/failure.h"

namespace wolff::cli {
namespace {

constexpr double kMargin = 0.04;

Scale Fit(const Axis& axis, std::vector<double> values) {
  const std::optional<double> given_min = axis.range.min;
  const std::optional<double> given_max = axis.range.max;
  if (axis.logarithmic && std::min(given_min.value_or(1), given_max.value_or(1)) <= 0) {
    Refuse("the range of a logarithmic axis must be positive");
  }
  if (given_min && given_min == given_max) Refuse("the range of an axis needs two different ends");
  std::erase_if(values, [&](double value) {
    return !std::isfinite(value) || (axis.logarithmic && value <= 0) ||
           value < given_min.value_or(value) || value > given_max.value_or(value);
  });
  if (values.empty()) Refuse("no point lies in the range given for the axis '", axis.label, "'");

  const auto forward = [&](double value) { return axis.logarithmic ? std::log(value) : value; };
  const auto back = [&](double value) { return axis.logarithmic ? std::exp(value) : value; };
  const double low = forward(given_min.value_or(std::ranges::min(values)));
  const double high = forward(given_max.value_or(std::ranges::max(values)));
  const double size = std::max(std::abs(low), std::abs(high));
  const double span = high - low > 1e-9 * size ? high - low : (size > 0 ? size : 1);
  return {given_min.value_or(back(low - kMargin * span)),
          given_max.value_or(back(high + kMargin * span)), axis.logarithmic};
}

}  // namespace

double Scale::Fraction(double value) const {
  return logarithmic ? std::log(value / min) / std::log(max / min) : (value - min) / (max - min);
}

std::vector<double> Scale::Ticks() const {
  if (!logarithmic || max / min > 1000) return {};
  std::vector<double> ticks;
  for (const std::vector<double>& multiples :
       {std::vector<double>{1, 2, 5}, {1, 1.5, 2, 3, 4, 6, 8}}) {
    ticks.clear();
    for (double power = std::floor(std::log10(min)); power <= std::log10(max); ++power) {
      for (const double multiple : multiples) {
        const double tick = multiple * std::pow(10.0, power);
        if (tick >= min && tick <= max) ticks.push_back(tick);
      }
    }
    if (ticks.size() >= 4) return ticks;
  }
  // So short that it is nearly linear.
  double step = std::pow(10.0, std::floor(std::log10((max - min) / 3)));
  if ((max - min) / step > 8) step *= (max - min) / step > 16 ? 5 : 2;
  ticks.clear();
  for (double n = std::ceil(min / step); n * step <= max && ticks.size() < 10; ++n) {
    ticks.push_back(n * step);
  }
  return ticks;
}

double Scale::TickStep(double characters) const {
  constexpr double kMostSteps = 10;
  constexpr double kGap = 2;
  const double span = std::abs(max - min);
  const double power = std::pow(10.0, std::floor(std::log10(span / kMostSteps)));
  for (const double multiple : {1, 2, 5, 10}) {
    const double step = multiple * power;
    if (span / step > kMostSteps) continue;
    size_t widest = 0;
    for (int n = 0; n <= span / step; ++n) {
      const double tick = (std::ceil(std::min(min, max) / step) + n) * step;
      widest = std::max(widest, absl::StrFormat("%.8g", tick).size());
    }
    const bool fits = (static_cast<double>(widest) + kGap) * span / step <= characters;
    // A longer step could leave fewer than two ticks.
    if (fits || span / step < 5) return step;
  }
  return 20 * power;
}

Scale HorizontalScale(const Figure& figure) {
  std::vector<double> values;
  for (const Trace& trace : figure.traces) {
    for (const v1::Point& point : trace.curve.points()) values.push_back(point.x());
  }
  return Fit(figure.x, std::move(values));
}

Scale VerticalScale(const Figure& figure, const Scale& horizontal) {
  std::vector<double> values;
  for (const Trace& trace : figure.traces) {
    for (const v1::Point& point : trace.curve.points()) {
      if (point.x() < horizontal.min || point.x() > horizontal.max) continue;
      // An error bar that nearly reaches zero must not stretch a logarithmic axis.
      const double bottom = point.y() - point.error();
      values.push_back(figure.y.logarithmic ? std::max(bottom, point.y() / 3) : bottom);
      values.push_back(point.y() + point.error());
    }
  }
  return Fit(figure.y, std::move(values));
}

}  // namespace wolff::cli
