#include "client/cli/views/analysis_view.h"

#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/base/text.h"
#include "client/cli/views/table.h"

namespace wolff::cli {
namespace {

constexpr Table::Align kPoint = Table::Align::kPoint;

// "field=0.01 q=3".
std::string DescribeFixed(const google::protobuf::Map<std::string, double>& fixed) {
  const std::map<std::string, double> by_name(fixed.begin(), fixed.end());
  return absl::StrJoin(by_name, " ", [](std::string* out, const auto& parameter) {
    absl::StrAppend(out, parameter.first, "=", FormatRounded(parameter.second));
  });
}

std::string ChiSquared(const v1::PowerLaw& fit) {
  return absl::StrCat(FormatRounded(fit.chi_squared(), 3), " / ", fit.degrees_of_freedom());
}

}  // namespace

std::string CurvesText(const v1::Curves& curves) {
  Table table({{"curve"}, {curves.x_label(), kPoint}, {curves.y_label(), kPoint}});
  for (const v1::Curve& curve : curves.curves()) {
    for (const v1::Point& point : curve.points()) {
      table.Add(
          {curve.label(), FormatRounded(point.x()), FormatMeasurement(point.y(), point.error())});
    }
  }
  return table.ToText();
}

std::string CrossingsText(const v1::FindCrossingsResponse& crossings) {
  if (crossings.crossings().empty()) return "The curves do not cross.\n";
  Table table({{"sizes"}, {"at"}, {crossings.against(), kPoint}, {crossings.observable(), kPoint}});
  for (const v1::Crossing& crossing : crossings.crossings()) {
    table.Add({absl::StrCat(crossing.smaller_size(), ", ", crossing.larger_size()),
               DescribeFixed(crossing.fixed()), FormatMeasurement(crossing.x(), crossing.x_error()),
               FormatMeasurement(crossing.y(), crossing.y_error())});
  }
  std::string text = table.ToText() + "\n";
  for (const v1::Crossing& point : crossings.critical_points()) {
    const std::string fixed = DescribeFixed(point.fixed());
    text +=
        Styled(Printable(absl::StrCat(
                   "Critical point", fixed.empty() ? "" : " at ", fixed, ": ", crossings.against(),
                   " = ", FormatMeasurement(point.x(), point.x_error()), ", ",
                   crossings.observable(), " = ", FormatMeasurement(point.y(), point.y_error()))),
               Style::kBold) +
        "\n";
  }
  return text;
}

std::string FitsText(const v1::FitPowerLawResponse& fits) {
  Table table({{"curve"},
               {"exponent", kPoint},
               {"amplitude", kPoint},
               {"chi^2 / dof", Table::Align::kRight},
               {"p", kPoint}});
  for (const v1::PowerLaw& fit : fits.fits()) {
    table.Add({fit.curve().label(), FormatMeasurement(fit.exponent(), fit.exponent_error()),
               FormatMeasurement(fit.amplitude(), fit.amplitude_error()), ChiSquared(fit),
               fit.has_p_value() ? FormatRounded(fit.p_value(), 2) : ""});
  }
  return Printable(fits.y_label() + " = amplitude * " + fits.x_label() + "^exponent") + "\n\n" +
         table.ToText();
}

std::string CollapseText(const v1::CollapseResponse& collapse) {
  std::string text = collapse.has_quality()
                         ? "Quality " + FormatRounded(collapse.quality(), 3) +
                               " (near 1 if the curves agree within their errors)\n"
                         : "The curves do not overlap, so the collapse has no quality.\n";
  if (!collapse.has_fit()) return text;
  const v1::PowerLaw& fit = collapse.fit();
  return absl::StrCat(text, "Power law: exponent ",
                      FormatMeasurement(fit.exponent(), fit.exponent_error()), ", amplitude ",
                      FormatMeasurement(fit.amplitude(), fit.amplitude_error()), ", chi^2 / dof ",
                      ChiSquared(fit), "\n");
}

}  // namespace wolff::cli
