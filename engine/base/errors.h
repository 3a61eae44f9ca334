#pragma once

#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "engine/base/config.h"

namespace wolff {

// An error in the value of a job-file key.
template <class... Pieces>
absl::Status BadValue(const char* key, const Pieces&... pieces) {
  return absl::InvalidArgumentError(absl::StrCat(key, ": ", pieces...));
}

// The candidate that `word` is most likely a misspelling of; empty if none is near.
std::string NearestWord(std::string_view word, std::span<const std::string> candidates);

// "unknown name 'isnig' (did you mean ising?); the choices are ..."
std::string UnknownChoice(std::string_view given, std::span<const std::string> choices);

// Accepts the empty string, which stands for the default, and each of the choices.
absl::Status CheckChoice(const char* key, const std::string& given,
                         std::initializer_list<std::string> choices);

template <class Number>
absl::Status CheckBetween(const char* key, Number value, Number low, Number high) {
  if (value >= low && value <= high) return absl::OkStatus();
  return BadValue(key, "must be from ", low, " to ", high, ", but is ", value);
}

// Keeps energies, alone and over T, so far from overflow that their squares can be summed.
inline constexpr double kLargestEnergy = 1e40;
absl::Status CheckEnergy(const char* key, double energy, const RunConfig& config);

}  // namespace wolff
