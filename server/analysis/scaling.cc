// Plain curves, power-law fits and scaling collapses: the analyses that read no series.

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "common/status_macros.h"
#include "engine/stats/average.h"
#include "engine/stats/fit.h"
#include "server/analysis/analysis.h"
#include "server/analysis/study.h"

namespace wolff::server {
namespace {

using Warnings = google::protobuf::RepeatedPtrField<std::string>;

constexpr double kPoorFitChance = 0.01;
// The quality of a collapse compares each curve with this many larger and smaller sizes.
constexpr size_t kComparedSizes = 8;

v1::Curves ToCurves(const Study& study, std::span<const StudyCurve> curves,
                    const std::string& axis) {
  v1::Curves result;
  result.set_x_label(axis);
  result.set_y_label(study.observable);
  result.set_system(curves.front().system);
  result.mutable_warnings()->Assign(study.warnings.begin(), study.warnings.end());
  for (const StudyCurve& curve : curves) {
    v1::Curve& added = *result.add_curves() = curve.EmptyCurve();
    for (const StudyRun& run : curve.runs) AddPoint(run.point, added);
  }
  return result;
}

bool HasLogarithm(const DataPoint& point) { return point.x > 0 && point.y > 0; }

std::optional<v1::PowerLaw> FitCurve(const StudyCurve& curve, Warnings& warnings) {
  const std::string name = curve.label.empty() ? "the curve" : curve.label;
  v1::PowerLaw fit;
  *fit.mutable_curve() = curve.EmptyCurve();
  std::vector<DataPoint> logarithms;
  for (const StudyRun& run : curve.runs) {
    if (!HasLogarithm(run.point) || !(run.point.error > 0)) continue;
    AddPoint(run.point, *fit.mutable_curve());
    logarithms.push_back(ToLogarithms(run.point));
  }
  if (logarithms.size() < curve.runs.size()) {
    warnings.Add(absl::StrFormat("left_out: %d points of %s lack a positive x, y or error",
                                 curve.runs.size() - logarithms.size(), name));
  }
  if (logarithms.empty() || logarithms.front().x == logarithms.back().x) {
    warnings.Add(absl::StrCat("no_fit: ", name, " has fewer than two values of x"));
    return std::nullopt;
  }
  const Line line = FitLine(logarithms);
  fit.set_exponent(line.slope);
  fit.set_exponent_error(line.slope_error);
  fit.set_amplitude(std::exp(line.intercept));
  fit.set_amplitude_error(fit.amplitude() * line.intercept_error);
  if (!std::isfinite(fit.amplitude_error() + line.chi_squared)) {
    warnings.Add(absl::StrCat("no_fit: the amplitude of ", name, " is out of range"));
    return std::nullopt;
  }
  fit.set_chi_squared(line.chi_squared);
  fit.set_degrees_of_freedom(static_cast<int>(logarithms.size()) - 2);
  if (fit.degrees_of_freedom() == 0) return fit;
  fit.set_p_value(ChiSquaredTail(line.chi_squared, fit.degrees_of_freedom()));
  if (fit.p_value() < kPoorFitChance) {
    warnings.Add(absl::StrFormat(
        "poor_fit: %s is not a pure power law (chi-squared %.1f for %d degrees of freedom), so "
        "the errors are too small; narrow the range",
        name, line.chi_squared, fit.degrees_of_freedom()));
  }
  return fit;
}

absl::Status Rescale(const v1::CollapseRequest& request, std::vector<StudyCurve>& curves) {
  for (StudyCurve& curve : curves) {
    const double x_factor = std::pow(curve.size(), request.x_exponent());
    const double y_factor = std::pow(curve.size(), -request.y_exponent());
    for (StudyRun& run : curve.runs) {
      DataPoint& p = run.point;
      p = {(p.x - request.critical_value()) * x_factor, p.y * y_factor, p.error * y_factor};
      const char* fault = !std::isfinite(request.critical_value())          ? "critical_value"
                          : !std::isnormal(x_factor) || !std::isfinite(p.x) ? "x_exponent"
                          : !std::isnormal(y_factor) || !std::isfinite(p.y) ? "y_exponent"
                                                                            : nullptr;
      if (fault != nullptr) {
        return absl::InvalidArgumentError(
            absl::StrCat(fault, ": must be a number small enough to keep the points finite"));
      }
    }
  }
  return absl::OkStatus();
}

std::optional<double> CollapseQuality(std::span<const StudyCurve> curves) {
  std::vector<std::vector<DataPoint>> points;
  bool positive = true;
  for (const StudyCurve& curve : curves) {
    positive &= std::ranges::all_of(points.emplace_back(curve.DistinctPoints()), HasLogarithm);
  }
  // Scaling functions are nearer to straight on logarithmic axes.
  if (positive) {
    for (auto& curve : points) std::ranges::transform(curve, curve.begin(), ToLogarithms);
  }
  Average distance;
  for (size_t a = 0; a < curves.size(); ++a) {
    const size_t end = std::min(curves.size(), a + kComparedSizes + 1);
    for (size_t b = a - std::min(a, kComparedSizes); b < end; ++b) {
      if (a == b || curves[a].family != curves[b].family) continue;
      for (const DataPoint& point : points[a]) {
        const auto other = Interpolate(points[b], point.x);
        if (!other) continue;
        const double sigmas = (point.y - other->y) / std::hypot(point.error, other->error);
        if (std::isfinite(sigmas * sigmas)) distance.Add(sigmas * sigmas);
      }
    }
  }
  return distance.count() > 0 ? std::optional(distance.mean()) : std::nullopt;
}

StudyCurve PointsWithin(std::span<const StudyCurve> curves, const v1::Interval& range) {
  StudyCurve all{.label = "the collapse"};
  for (const StudyCurve& curve : curves) {
    std::ranges::copy_if(curve.runs, std::back_inserter(all.runs),
                         [&](const StudyRun& run) { return Contains(range, run.point.x); });
  }
  std::ranges::sort(all.runs, {}, [](const StudyRun& run) { return run.point.x; });
  return all;
}

std::string ScaledLabel(const std::string& name, double offset, double exponent) {
  const std::string shifted =
      offset == 0 ? name
                  : absl::StrFormat("(%s %c %.8g)", name, offset > 0 ? '-' : '+', std::abs(offset));
  return exponent == 0 ? shifted : absl::StrFormat("%s L^%g", shifted, exponent);
}

}  // namespace

absl::StatusOr<v1::Curves> GetCurves(ResultSource& source, const v1::GetCurvesRequest& request) {
  WOLFF_ASSIGN_OR_RETURN(const Study study,
                         LoadStudy(source, request.selection(), request.observable()));
  WOLFF_ASSIGN_OR_RETURN(const std::string axis, ChooseAxis(study, request.against()));
  std::vector<StudyCurve> curves = GroupIntoCurves(study, axis);
  // A hysteresis loop is drawn in the order in which it was run.
  for (StudyCurve& curve : curves) {
    if (curve.runs[0].job->job.spec().ramp().empty()) continue;
    std::ranges::sort(curve.runs, {},
                      [](const StudyRun& run) { return std::pair(run.job->job.id(), run.index); });
  }
  return ToCurves(study, curves, axis);
}

absl::StatusOr<v1::FitPowerLawResponse> FitPowerLaw(ResultSource& source,
                                                    const v1::FitPowerLawRequest& request) {
  WOLFF_ASSIGN_OR_RETURN(const Study study,
                         LoadStudy(source, request.selection(), request.observable()));
  WOLFF_ASSIGN_OR_RETURN(const std::string axis,
                         ChooseAxis(study, request.against().empty() ? "size" : request.against()));
  v1::FitPowerLawResponse response;
  response.set_x_label(axis);
  response.set_y_label(study.observable);
  response.mutable_warnings()->Assign(study.warnings.begin(), study.warnings.end());
  for (const StudyCurve& curve : GroupIntoCurves(study, axis)) {
    response.set_system(curve.system);
    if (auto fit = FitCurve(curve, *response.mutable_warnings())) {
      *response.add_fits() = *std::move(fit);
    }
  }
  if (response.fits().empty()) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "against: a fit needs a positive %s, with errors, at two or more positive values of %s",
        study.observable, axis));
  }
  return response;
}

absl::StatusOr<v1::CollapseResponse> Collapse(ResultSource& source,
                                              const v1::CollapseRequest& request) {
  WOLFF_RETURN_IF_ERROR(CheckInterval(request.fit_range(), "fit_range"));
  WOLFF_ASSIGN_OR_RETURN(const Study study,
                         LoadStudy(source, request.selection(), request.observable()));
  WOLFF_ASSIGN_OR_RETURN(const std::string axis, ChooseAxis(study, request.against()));
  if (axis == "size" || axis == "sites") {
    return absl::InvalidArgumentError(
        "against: a collapse needs a swept parameter besides the size, such as the temperature");
  }
  std::vector<StudyCurve> curves = GroupIntoCurves(study, axis);
  WOLFF_RETURN_IF_ERROR(Rescale(request, curves));

  v1::CollapseResponse response;
  v1::Curves& drawn = *response.mutable_curves() =
      ToCurves(study, curves, ScaledLabel(axis, request.critical_value(), request.x_exponent()));
  drawn.set_y_label(ScaledLabel(study.observable, 0, -request.y_exponent()));
  if (const auto quality = CollapseQuality(curves)) response.set_quality(*quality);
  if (request.has_fit_range()) {
    auto fit = FitCurve(PointsWithin(curves, request.fit_range()), *drawn.mutable_warnings());
    if (fit) *response.mutable_fit() = *std::move(fit);
  }
  return response;
}

}  // namespace wolff::server
