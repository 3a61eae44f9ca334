#pragma once

#include <string>

#include "wolff/v1/analysis.pb.h"

namespace wolff::cli {

std::string CurvesText(const v1::Curves& curves);
std::string CrossingsText(const v1::FindCrossingsResponse& crossings);
std::string FitsText(const v1::FitPowerLawResponse& fits);

// The quality and the fit, without the points.
std::string CollapseText(const v1::CollapseResponse& collapse);

}  // namespace wolff::cli
