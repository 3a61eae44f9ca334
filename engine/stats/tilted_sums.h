#pragma once

#include <cstddef>
#include <span>
#include <unordered_map>
#include <vector>

namespace wolff {

// Sums over samples of w exp(t x) times some terms, for any tilt t that is chosen afterwards. It
// bins x, and keeps the Taylor series of the exponential in each bin. Each weight is then right to
// 4 parts in 10^7.
class TiltedSums {
 public:
  // The first of the terms is always 1.
  TiltedSums(size_t terms, double largest_tilt);

  // `log_weight` is ln w.
  void Add(double x, double log_weight, std::span<const double> terms);
  void Clear();
  size_t bins() const { return bins_.size(); }

  // The logarithm of a weight that is typical of a bin.
  double LogWeight(size_t bin, double tilt) const;
  // Adds a bin's terms to `sums`, with `weight` in place of that one. Returns its sum of squared
  // weights.
  double AddBinTo(size_t bin, double tilt, double weight, std::span<double> sums) const;

 private:
  static constexpr size_t kOrders = 6;

  struct Bin {
    double centre = 0;
    // Its weights are relative to exp(log_scale).
    double log_scale = 0;
  };

  // A row has a sum for each term, and then one for the squared weight.
  size_t row_;
  double width_;
  std::unordered_map<double, size_t> places_;
  std::vector<Bin> bins_;
  // For each bin, a row for each power of the distance from its centre, in widths.
  std::vector<double> moments_;
};

}  // namespace wolff
