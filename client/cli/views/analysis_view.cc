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

Table FitColumnsAfter(const char* first) {
  return Table({{first},
                {"exponent"},
                {"exponent_error"},
                {"amplitude"},
                {"amplitude_error"},
                {"chi_squared"},
                {"degrees_of_freedom"},
                {"p_value"}});
}

// The cells are empty for no fit.
Table::Row FitCellsAfter(const std::string& first, const v1::PowerLaw* fit) {
  const v1::PowerLaw& law = fit != nullptr ? *fit : v1::PowerLaw::default_instance();
  Table::Row row = {first};
  for (const double value :
       {law.exponent(), law.exponent_error(), law.amplitude(), law.amplitude_error(),
        law.chi_squared(), static_cast<double>(law.degrees_of_freedom())}) {
    row.emplace_back(fit != nullptr ? FormatExact(value) : "");
  }
  row.emplace_back(law.has_p_value() ? FormatExact(law.p_value()) : "");
  return row;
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

std::string CrossingsCsv(const v1::FindCrossingsResponse& crossings) {
  const std::string& x = crossings.against();
  const std::string& y = crossings.observable();
  Table table({{"kind"},
               {"at"},
               {"smaller_size"},
               {"larger_size"},
               {x},
               {x + "_error"},
               {y},
               {y + "_error"}});
  const auto add = [&](const std::string& kind, const v1::Crossing& crossing) {
    table.Add({kind, DescribeFixed(crossing.fixed()), absl::StrCat(crossing.smaller_size()),
               absl::StrCat(crossing.larger_size()), FormatExact(crossing.x()),
               FormatExact(crossing.x_error()), FormatExact(crossing.y()),
               FormatExact(crossing.y_error())});
  };
  for (const v1::Crossing& crossing : crossings.crossings()) add("crossing", crossing);
  for (const v1::Crossing& point : crossings.critical_points()) add("critical_point", point);
  return table.ToCsv();
}

std::string FitsCsv(const v1::FitPowerLawResponse& fits) {
  Table table = FitColumnsAfter("curve");
  for (const v1::PowerLaw& fit : fits.fits()) table.Add(FitCellsAfter(fit.curve().label(), &fit));
  return table.ToCsv();
}

std::string CollapseCsv(const v1::CollapseResponse& collapse) {
  Table table = FitColumnsAfter("quality");
  table.Add(FitCellsAfter(collapse.has_quality() ? FormatExact(collapse.quality()) : "",
                          collapse.has_fit() ? &collapse.fit() : nullptr));
  return table.ToCsv();
}

}  // namespace wolff::cli
