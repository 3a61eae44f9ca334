#pragma once

#include <string>
#include <vector>

namespace wolff {

// The choices of the key `model`.
std::vector<std::string> ModelNames();

}  // namespace wolff
