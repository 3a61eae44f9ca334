#include "client/cli/commands/analyses.h"

#include "client/cli/base/text.h"
#include "client/cli/commands/selection.h"
#include "client/cli/commands/spec_input.h"
#include "client/cli/views/analysis_view.h"

namespace wolff::cli {
namespace {

template <typename Request>
Request RequestOver(const Jobs& jobs, const Arguments& arguments, const std::string& observable) {
  Request request;
  *request.mutable_selection() = Select(jobs, arguments);
  request.set_observable(arguments.Text("observable", observable));
  if constexpr (requires { request.against(); }) {
    request.set_against(ParameterName(arguments.Text("against")));
  }
  return request;
}

void RequireObservable(const Arguments& arguments) {
  if (!arguments.Has("observable")) Refuse("say which observable, as in -y susceptibility");
}

template <typename Response>
Analysis AnalysisWithText(const Response& response, const std::string& text) {
  return {.answer = std::make_shared<Response>(response),
          .text = text,
          .warnings = {response.warnings().begin(), response.warnings().end()}};
}

v1::Curves FetchCurves(Session& session, const Jobs& jobs, const std::string& observable,
                       const std::string& against) {
  auto request = RequestOver<v1::GetCurvesRequest>(jobs, session.arguments(), observable);
  if (!against.empty()) request.set_against(against);
  return session.client().Call<v1::Curves>("GetCurves", request);
}

}  // namespace

Analysis AnalysisOf(const v1::Curves& curves, Trace::Kind kind) {
  Analysis analysis = AnalysisWithText(curves, "");
  analysis.figure = FigureOf(curves, kind);
  return analysis;
}

Analysis AnalyzeCurves(Session& session, const Jobs& jobs) {
  v1::Curves curves = FetchCurves(session, jobs, "energy", "");
  if (jobs.size() == 1 && jobs[0].progress().runs() == 1 && !session.wants_json()) {
    curves.add_warnings("one run is one point; try --series, --histogram or --snapshot");
  }
  return AnalysisOf(curves, Trace::Kind::kJoinedPoints);
}

Analysis AnalyzeReweighting(Session& session, const Jobs& jobs) {
  auto request = RequestOver<v1::ReweightRequest>(jobs, session.arguments(), "energy");
  const v1::JobSpec targets = ReadSettings(session, {"temperature", "field"});
  *request.mutable_temperature() = targets.temperature();
  *request.mutable_field() = targets.field();
  const auto curves = session.client().Call<v1::Curves>("Reweight", request);
  const bool is_dense = !curves.curves().empty() && curves.curves(0).points_size() > 5;
  Analysis analysis =
      AnalysisOf(curves, is_dense ? Trace::Kind::kBand : Trace::Kind::kJoinedPoints);
  analysis.text = CurvesText(curves);
  return analysis;
}

Analysis AnalyzeCrossings(Session& session, const Jobs& jobs) {
  const auto found = session.client().Call<v1::FindCrossingsResponse>(
      "FindCrossings", RequestOver<v1::FindCrossingsRequest>(jobs, session.arguments(), ""));
  Analysis analysis = AnalysisWithText(found, CrossingsText(found));
  analysis.csv = CrossingsCsv(found);
  if (!session.arguments().Has("output") && !session.arguments().Has("table")) return analysis;

  analysis.figure = FigureOf(FetchCurves(session, jobs, found.observable(), found.against()),
                             Trace::Kind::kJoinedPoints);
  for (const v1::Crossing& crossing : found.critical_points()) {
    Trace mark = {.kind = Trace::Kind::kMark, .colour = -1};
    mark.curve.set_label(FormatMeasurement(crossing.x(), crossing.x_error()));
    v1::Point& point = *mark.curve.add_points();
    point.set_x(crossing.x());
    point.set_y(crossing.y());
    analysis.figure.traces.push_back(std::move(mark));
  }
  return analysis;
}

Analysis AnalyzeFit(Session& session, const Jobs& jobs) {
  RequireObservable(session.arguments());
  const auto found = session.client().Call<v1::FitPowerLawResponse>(
      "FitPowerLaw", RequestOver<v1::FitPowerLawRequest>(jobs, session.arguments(), ""));
  Analysis analysis = AnalysisWithText(found, FitsText(found));
  analysis.csv = FitsCsv(found);
  analysis.figure = {
      .system = found.system(), .x = {found.x_label(), true}, .y = {found.y_label(), true}};
  for (int index = 0; index < found.fits_size(); ++index) {
    analysis.figure.traces.push_back({found.fits(index).curve(), Trace::Kind::kPoints, index});
    analysis.figure.traces.push_back(FitTrace(found.fits(index), index));
  }
  return analysis;
}

Analysis AnalyzeCollapse(Session& session, const Jobs& jobs) {
  const Arguments& arguments = session.arguments();
  RequireObservable(arguments);
  if (!arguments.Has("x-exponent")) Refuse("a collapse needs --x-exponent, such as 1/nu");
  auto request = RequestOver<v1::CollapseRequest>(jobs, arguments, "");
  request.set_critical_value(arguments.Number("critical-value").value_or(0));
  request.set_x_exponent(arguments.Number("x-exponent").value_or(0));
  request.set_y_exponent(arguments.Number("y-exponent").value_or(0));
  if (arguments.Has("fit-range")) {
    *request.mutable_fit_range() = ParseInterval(arguments.Text("fit-range"), "fit-range");
  }
  const auto collapse = session.client().Call<v1::CollapseResponse>("Collapse", request);
  Analysis analysis = AnalysisOf(collapse.curves(), Trace::Kind::kPoints);
  analysis.answer = std::make_shared<v1::CollapseResponse>(collapse);
  analysis.text = CollapseText(collapse);
  analysis.csv = CollapseCsv(collapse);
  if (collapse.has_fit()) analysis.figure.traces.push_back(FitTrace(collapse.fit(), -1));
  return analysis;
}

}  // namespace wolff::cli
