#pragma once

#include <string>
#include <vector>

namespace wolff::cli {

// "; did you mean X?" if one of the known words is a likely correction, or else "".
std::string DidYouMean(const std::string& typed, const std::vector<std::string>& known);

}  // namespace wolff::cli
