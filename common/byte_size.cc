#include "common/byte_size.h"

#include <iterator>

#include "absl/strings/str_format.h"

namespace wolff {

std::string FormatBytes(double bytes) {
  constexpr const char* kUnits[] = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < std::size(kUnits); bytes /= 1000) ++unit;
  return absl::StrFormat("%.3g %s", bytes, kUnits[unit]);
}

}  // namespace wolff
