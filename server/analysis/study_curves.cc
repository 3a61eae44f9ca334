#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "server/analysis/study.h"

namespace wolff::server {
namespace {

// What sets a run apart from others, as text by name.
using Traits = std::map<std::string, std::string>;

// The parameter that a run's sweep is over, for each that follows from it.
std::string BasicParameter(const std::string& name) {
  if (name == "sites") return "size";
  if (name == "beta") return "temperature";
  if (name == "reduced_field") return "field";
  return name;
}

Traits TraitsOf(const StudyRun& run, const std::set<std::string>& free) {
  Traits traits = run.job->settings;
  const bool by_beta = !run.job->job.spec().beta().empty();
  for (const auto& [name, value] : run.parameters) {
    if (BasicParameter(name) != name || free.contains(name)) continue;
    if (name == "temperature" && by_beta) {
      traits["beta"] = absl::StrFormat("%.10g", run.parameters.at("beta"));
    } else {
      traits[name] = name == "size" ? run.size : absl::StrFormat("%.10g", value);
    }
  }
  traits["dimension"] = absl::StrCat(std::ranges::count(run.size, 'x') + 1);
  return traits;
}

// The traits in which some of the curves differ, and the size.
std::set<std::string> TellingTraits(const std::map<Traits, StudyCurve>& curves) {
  const Traits& first = curves.begin()->first;
  std::set<std::string> names;
  for (const auto& [traits, curve] : curves) {
    std::vector<Traits::value_type> different;
    std::ranges::set_symmetric_difference(traits, first, std::back_inserter(different));
    for (const auto& [name, text] : different) names.insert(name);
  }
  if (first.contains("size")) {
    names.insert("size");
    names.erase("dimension");
  }
  return names;
}

void Name(const Traits& traits, const std::set<std::string>& telling, StudyCurve& curve) {
  const Parameters& parameters = curve.runs[0].parameters;
  std::vector<std::string> words;
  for (const auto& [name, text] : traits) {
    if (name != "size") absl::StrAppend(&curve.family, name, "=", text, "\n");
    if (!telling.contains(name)) continue;
    words.insert(name == "size" ? words.begin() : words.end(), absl::StrCat(name, "=", text));
    if (parameters.contains(name)) curve.fixed[name] = parameters.at(name);
  }
  curve.label = absl::StrJoin(words, " ");
}

// By the settings, then by the numbers, with the size last.
auto SortKey(const StudyCurve& curve) {
  Parameters others = curve.fixed;
  others.erase("size");
  return std::tuple(curve.runs[0].job->settings, others, curve.family,
                    curve.runs[0].parameters.at("sites"));
}

}  // namespace

std::vector<StudyCurve> GroupIntoCurves(const Study& study, const std::string& against,
                                        const std::string& ignored) {
  const std::set<std::string> free = {BasicParameter(against), ignored};
  std::map<Traits, StudyCurve> by_traits;
  for (const StudyRun& run : study.runs) {
    by_traits[TraitsOf(run, free)].runs.emplace_back(run).point.x = run.parameters.at(against);
  }
  const std::set<std::string> telling = TellingTraits(by_traits);
  std::multimap<decltype(SortKey(StudyCurve())), StudyCurve*> in_order;
  for (auto& [traits, curve] : by_traits) {
    std::ranges::stable_sort(curve.runs, {}, [](const StudyRun& run) { return run.point.x; });
    Name(traits, telling, curve);
    in_order.emplace(SortKey(curve), &curve);
  }
  std::vector<StudyCurve> curves;
  curves.reserve(in_order.size());
  for (const auto& [key, curve] : in_order) curves.push_back(std::move(*curve));
  return curves;
}

std::vector<DataPoint> StudyCurve::DistinctPoints() const {
  std::vector<DataPoint> points;
  for (const StudyRun& run : runs) {
    const DataPoint& next = run.point;
    if (std::isnan(next.error)) continue;
    if (points.empty() || next.x - points.back().x > 1e-12 * std::abs(next.x)) {
      points.push_back(next);
    } else if (DataPoint& last = points.back(); last.error > 0 && next.error > 0) {
      const double both = std::hypot(last.error, next.error);
      last = {last.x, std::lerp(last.y, next.y, std::pow(last.error / both, 2)),
              last.error * next.error / both};
    }
  }
  return points;
}

v1::Curve StudyCurve::EmptyCurve() const {
  v1::Curve curve;
  curve.set_label(label);
  curve.mutable_fixed()->insert(fixed.begin(), fixed.end());
  return curve;
}

void AddPoint(const DataPoint& point, v1::Curve& curve) {
  v1::Point& added = *curve.add_points();
  added.set_x(point.x);
  added.set_y(point.y);
  if (std::isfinite(point.error)) added.set_error(point.error);
}

}  // namespace wolff::server
