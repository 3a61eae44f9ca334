#pragma once

#include <string>
#include <vector>

#include "wolff/v1/input.pb.h"
#include "wolff/v1/results.pb.h"

namespace wolff::cli {

// One run in full, or several with a row each. With no `observables`, it chooses them.
std::string ResultsText(const v1::GetResultsResponse& results,
                        std::vector<std::string> observables);

std::string PreviewText(const v1::PreviewJobResponse& preview);

}  // namespace wolff::cli
