#pragma once

#include <array>
#include <cstdint>

namespace wolff::internal {

// How quickly a series forgets, from its mean squared displacements at the lags 1, 2, 4, ... These
// need no mean, so a short series is judged fairly against a variance that is known from elsewhere.
struct Decay {
  static constexpr int kLags = 7;
  static constexpr int kLongestLag = 1 << (kLags - 1);
  // The last values, by their place in the series modulo kLongestLag.
  using History = std::array<double, kLongestLag>;

  // Adds the value at a place, counted from 0, of an unbroken stretch.
  void Add(double value, int64_t place, History& history);
  // 2 tau of the series that keeps one value in `spacing`. It is at least 1.
  double Inefficiency(double variance, int spacing) const;

  std::array<double, kLags> squares{};
  std::array<double, kLags> counts{};
};

}  // namespace wolff::internal
