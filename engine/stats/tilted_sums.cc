#include "engine/stats/tilted_sums.h"

#include <cmath>

namespace wolff {

// Within a bin, |t (x - centre)| is at most 1/4.
TiltedSums::TiltedSums(size_t terms, double largest_tilt)
    : row_(terms + 1), width_(0.5 / largest_tilt) {}

void TiltedSums::Add(double x, double log_weight, std::span<const double> terms) {
  constexpr double kLargestLogWeight = 100;
  const double position = x / width_;
  const double index = std::nearbyint(position);
  const auto [place, fresh] = places_.try_emplace(index, bins_.size());
  if (fresh) {
    bins_.push_back({index * width_, log_weight});
    moments_.resize(moments_.size() + kOrders * row_);
  }
  Bin& bin = bins_[place->second];
  double* __restrict row = &moments_[place->second * kOrders * row_];
  if (log_weight > bin.log_scale + kLargestLogWeight) {
    const double factor = std::exp(bin.log_scale - log_weight);
    for (size_t i = 0; i < kOrders * row_; ++i) {
      row[i] *= i % row_ == terms.size() ? factor * factor : factor;
    }
    bin.log_scale = log_weight;
  }
  const double weight = std::exp(log_weight - bin.log_scale);
  double power = weight;
  for (size_t order = 0; order < kOrders; ++order, row += row_, power *= position - index) {
    for (size_t i = 0; i < terms.size(); ++i) row[i] += power * terms[i];
    row[terms.size()] += power * weight;
  }
}

void TiltedSums::Clear() {
  places_.clear();
  bins_.clear();
  moments_.clear();
}

double TiltedSums::LogWeight(size_t bin, double tilt) const {
  return bins_[bin].log_scale + tilt * bins_[bin].centre;
}

double TiltedSums::AddBinTo(size_t bin, double tilt, double weight, std::span<double> sums) const {
  const double* __restrict row = &moments_[bin * kOrders * row_];
  double squares = 0;
  double factor = weight;
  double squared_factor = weight * weight;
  for (size_t order = 0; order < kOrders; ++order, row += row_) {
    for (size_t i = 0; i < sums.size(); ++i) sums[i] += factor * row[i];
    squares += squared_factor * row[sums.size()];
    const double step = tilt * width_ / static_cast<double>(order + 1);
    factor *= step;
    squared_factor *= 2 * step;
  }
  return squares;
}

}  // namespace wolff
