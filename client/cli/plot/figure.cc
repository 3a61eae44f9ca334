#include "client/cli/plot/figure.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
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

}  // namespace

Figure FigureOf(const v1::Curves& curves, Trace::Kind kind) {
  Figure figure = {.x = {curves.x_label()}, .y = {curves.y_label()}};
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
  constexpr int kSteps = 50;
  for (int step = 0; step <= kSteps; ++step) {
    v1::Point& point = *trace.curve.add_points();
    point.set_x(first.x() * std::pow(last.x() / first.x(), static_cast<double>(step) / kSteps));
    point.set_y(fit.amplitude() * std::pow(point.x(), fit.exponent()));
  }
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
