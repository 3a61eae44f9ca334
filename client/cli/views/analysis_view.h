#pragma once

#include <string>

#include "wolff/v1/analysis.pb.h"

namespace wolff::cli {

std::string CurvesText(const v1::Curves& curves);
std::string CrossingsText(const v1::FindCrossingsResponse& crossings);
std::string FitsText(const v1::FitPowerLawResponse& fits);

// The quality and the fit, without the points.
std::string CollapseText(const v1::CollapseResponse& collapse);

// The same results with every digit: a row for each crossing and critical point, for each fit, and
// for the collapse.
std::string CrossingsCsv(const v1::FindCrossingsResponse& crossings);
std::string FitsCsv(const v1::FitPowerLawResponse& fits);
std::string CollapseCsv(const v1::CollapseResponse& collapse);

}  // namespace wolff::cli
