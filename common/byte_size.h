#pragma once

#include <string>

namespace wolff {

// Such as "1.5 GB", in powers of 1000.
std::string FormatBytes(double bytes);

}  // namespace wolff
