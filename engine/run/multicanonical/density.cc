#include "engine/run/multicanonical/density.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace wolff::internal {
namespace {

// ln g, less the logarithm of its sum.
std::vector<double> Normalised(std::vector<double> logarithms) {
  const double largest = std::ranges::max(logarithms);
  double sum = 0;
  for (const double value : logarithms) sum += std::exp(value - largest);
  for (double& value : logarithms) value -= largest + std::log(sum);
  return logarithms;
}

}  // namespace

double CommonQuantum(double a, double b, double tolerance) {
  while (b > tolerance) a = std::exchange(b, std::abs(std::remainder(a, b)));
  return a;
}

void DensityOfStates::Begin(const EntropyCurve& curve, double level, double quantum) {
  // The canonical tails reach a few nodes past the ends.
  const double margin = 6 * curve.step;
  const double range = curve.highest() - curve.lowest + 2 * margin;
  first_ = curve.lowest - margin;
  width_ = range / (quantum > 0 ? kMostBins - 2 : kMostBins / 4);
  if (quantum > 0) {
    const double levels = std::ceil(width_ / quantum);
    width_ = levels * quantum;
    first_ = level + quantum * (std::floor((first_ - level) / quantum) - (levels - 1) / 2);
  }
  bins_ = std::min(static_cast<int64_t>(range / width_) + 2, int64_t{kMostBins});
  sums_.assign(kBlocks * bins_, 0);
}

void DensityOfStates::Visit(double energy, const EntropyCurve& curve) {
  if (visits_ == kBlocks * block_length_) {
    std::vector<double> joined(sums_.size());
    for (int64_t i = 0; i < std::ssize(sums_); ++i) {
      joined[i / bins_ / 2 * bins_ + i % bins_] += sums_[i];
    }
    sums_ = std::move(joined);
    block_length_ *= 2;
  }
  const int64_t block = visits_++ / block_length_;
  const double place = std::round((energy - first_) / width_);
  if (!(place >= 0 && place < static_cast<double>(bins_))) return;
  const auto bin = static_cast<int64_t>(place);
  sums_[block * bins_ + bin] += std::exp(curve(energy) - curve(Centre(bin)));
}

void DensityOfStates::Describe(const EntropyCurve& curve, double sites, WalkReport& report) const {
  const int64_t blocks = visits_ / block_length_;
  std::vector<int64_t> bins;
  std::vector<double> totals;
  for (int64_t bin = 0; bin < bins_; ++bin) {
    double total = 0;
    double largest = 0;
    for (int64_t block = 0; block < blocks; ++block) {
      total += sums_[block * bins_ + bin];
      largest = std::max(largest, sums_[block * bins_ + bin]);
    }
    if (total <= largest * (1 + 1e-9)) continue;
    bins.push_back(bin);
    totals.push_back(total);
  }
  if (bins.empty()) return;
  const auto without = [&](int64_t block) {
    std::vector<double> logarithms(bins.size());
    for (size_t i = 0; i < bins.size(); ++i) {
      const double left_out = block < 0 ? 0 : sums_[block * bins_ + bins[i]];
      logarithms[i] = std::log(totals[i] - left_out) + curve(Centre(bins[i]));
    }
    return Normalised(std::move(logarithms));
  };
  report.bin_width = width_ / sites;
  report.log_density = without(-1);
  report.errors.assign(bins.size(), 0);
  for (int64_t block = 0; block < blocks; ++block) {
    const std::vector<double> partial = without(block);
    for (size_t i = 0; i < bins.size(); ++i) {
      report.errors[i] += std::pow(partial[i] - report.log_density[i], 2);
    }
  }
  for (size_t i = 0; i < bins.size(); ++i) {
    report.energies.push_back(Centre(bins[i]) / sites);
    report.errors[i] = std::sqrt(report.errors[i] * (1 - 1.0 / static_cast<double>(blocks)));
  }
}

void DensityOfStates::Transfer(Archive& archive) {
  archive.Values(first_, width_);
  archive.Counts(kMostBins, bins_);
  archive.Counts(int64_t{1} << 56, visits_, block_length_);
  archive.List(sums_);
  archive.Require(block_length_ > 0 && visits_ <= kBlocks * block_length_ && width_ > 0 &&
                  std::ssize(sums_) == kBlocks * bins_);
}

}  // namespace wolff::internal
