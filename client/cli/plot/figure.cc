#include "client/cli/plot/figure.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/base/failure.h"
#include "client/cli/base/text.h"

namespace wolff::cli {
namespace {

std::string RoundLabel(const std::string& label) {
  std::vector<std::string> words = absl::StrSplit(label, ' ');
  for (std::string& word : words) {
    const size_t start = word.find('=') + 1;
    double value = 0;
    if (start == 0 || !absl::SimpleAtod(word.substr(start), &value)) continue;
    const bool looks_typed = FormatRounded(value, 8) == FormatRounded(value, 10);
    if (!looks_typed) word = word.substr(0, start) + FormatRounded(value, 4);
  }
  return absl::StrJoin(words, " ");
}

// Many points, so that a terminal and linear axes can show it too.
void AddPowerLaw(double amplitude, double exponent, double first, double last, v1::Curve& curve) {
  constexpr int kSteps = 50;
  for (int step = 0; step <= kSteps; ++step) {
    v1::Point& point = *curve.add_points();
    point.set_x(first * std::pow(last / first, static_cast<double>(step) / kSteps));
    point.set_y(amplitude * std::pow(point.x(), exponent));
  }
}

}  // namespace

Figure FigureOf(const v1::Curves& curves, Trace::Kind kind) {
  Figure figure = {.system = curves.system(), .x = {curves.x_label()}, .y = {curves.y_label()}};
  for (const v1::Curve& curve : curves.curves()) {
    figure.traces.push_back({curve, kind, static_cast<int>(figure.traces.size())});
  }
  return figure;
}

Trace FitTrace(const v1::PowerLaw& fit, int colour) {
  Trace trace = {.kind = Trace::Kind::kFit, .colour = colour};
  trace.curve.set_label("slope " + FormatMeasurement(fit.exponent(), fit.exponent_error()));
  if (fit.curve().points().empty()) return trace;
  const auto [first, last] = std::ranges::minmax(fit.curve().points(), {}, &v1::Point::x);
  AddPowerLaw(fit.amplitude(), fit.exponent(), first.x(), last.x(), trace.curve);
  return trace;
}

Trace GuideTrace(const Figure& figure, double slope, const Range& range) {
  std::vector<double> xs;
  double amplitude = INFINITY;
  for (const Trace& trace : figure.traces) {
    if (!trace.is_data()) continue;
    for (const v1::Point& point : trace.curve.points()) {
      if (point.x() < range.min.value_or(0) || point.x() > range.max.value_or(INFINITY)) continue;
      xs.push_back(point.x());
      amplitude = std::min(amplitude, point.y() / std::pow(point.x(), slope));
    }
  }
  if (xs.empty()) Refuse("--guide-range: no point lies in it");
  if (!std::isnormal(amplitude)) Refuse("--guide: the slope is too steep to draw");
  constexpr double kClearance = 0.9;
  Trace trace = {.kind = Trace::Kind::kGuide, .colour = -1};
  trace.curve.set_label("slope " + FormatRounded(slope, 3));
  const auto [first, last] = std::ranges::minmax(xs);
  AddPowerLaw(kClearance * amplitude, slope, first, last, trace.curve);
  return trace;
}

void RoundLabels(Figure& figure) {
  std::set<std::string> exact;
  std::set<std::string> rounded;
  for (const Trace& trace : figure.traces) {
    exact.insert(trace.curve.label());
    rounded.insert(RoundLabel(trace.curve.label()));
  }
  if (rounded.size() < exact.size()) return;
  for (Trace& trace : figure.traces) trace.curve.set_label(RoundLabel(trace.curve.label()));
}

int DropNonPositivePoints(Figure& figure) {
  int dropped = 0;
  for (Trace& trace : figure.traces) {
    auto& points = *trace.curve.mutable_points();
    const auto end = std::remove_if(points.begin(), points.end(), [&](const v1::Point& point) {
      return (figure.x.logarithmic && point.x() <= 0) || (figure.y.logarithmic && point.y() <= 0);
    });
    dropped += static_cast<int>(points.end() - end);
    points.erase(end, points.end());
  }
  std::erase_if(figure.traces, [](const Trace& trace) { return trace.curve.points().empty(); });
  return dropped;
}

Table PointTable(const Figure& figure) {
  Table table({{"curve"}, {figure.x.label}, {figure.y.label}, {"error"}});
  for (const Trace& trace : figure.traces) {
    if (!trace.is_data()) continue;
    for (const v1::Point& point : trace.curve.points()) {
      table.Add({trace.curve.label(), FormatExact(point.x()), FormatExact(point.y()),
                 point.has_error() ? FormatExact(point.error()) : ""});
    }
  }
  return table;
}

}  // namespace wolff::cli
