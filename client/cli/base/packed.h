#pragma once

#include <bit>
#include <cstring>
#include <string_view>
#include <vector>

namespace wolff::cli {

// The protocol's packed floats and doubles. Bytes after the last whole number are ignored.
template <typename Number>
std::vector<Number> Unpack(std::string_view bytes) {
  static_assert(std::endian::native == std::endian::little);
  std::vector<Number> numbers(bytes.size() / sizeof(Number));
  if (!numbers.empty()) std::memcpy(numbers.data(), bytes.data(), numbers.size() * sizeof(Number));
  return numbers;
}

}  // namespace wolff::cli
