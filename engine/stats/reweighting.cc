#include "engine/stats/reweighting.h"

#include <algorithm>
#include <cmath>

namespace wolff {
namespace {

constexpr size_t kMaxReweightedBlocks = 128;
constexpr double kLargestLogWeight = 100;

// The overlap is Kish's effective sample size as a share of the samples: exp(-s^2) if a Gaussian
// energy is shifted by s standard deviations. The error of the result is set by samples 2s out,
// which are rarer by overlap^4. With fewer of those than this, errors come out too small.
constexpr double kFewestTailSamples = 30;
constexpr double kSmallestOverlap = 0.05;
// With this overlap the tails do not matter, so that short runs can be reweighted a little.
constexpr double kNearlyWholeOverlap = 0.8;
// Order along a field is stable once it gains this many times T.
constexpr double kPinningEnergy = 6;

// Leaves out the correlation function, whose many columns come last.
size_t CountObservedColumns(const SeriesLayout& layout) {
  if (layout.correlation_function.empty()) return layout.columns.size();
  const int first = std::ranges::min(layout.correlation_function, {}, &Estimator::column).column;
  const int last = std::ranges::max(layout.observables, {}, &Estimator::column).column;
  return first > last ? first : layout.columns.size();
}

}  // namespace

Reweighter::Reweighter(const SeriesLayout& layout, int64_t sites, Conditions source,
                       Conditions target)
    : sites_(sites),
      source_(source),
      target_(target),
      conjugate_(layout.field_conjugate.value_or(FieldConjugate{})),
      sample_(CountObservedColumns(layout)) {}

void Reweighter::Append(std::span<const std::vector<double>> columns) {
  const double beta = 1 / target_.temperature;
  const double beta_change = beta - 1 / source_.temperature;
  const double field_change = target_.field - source_.field;
  for (size_t i = 0; i < columns[0].size(); ++i) {
    for (size_t c = 0; c < sample_.size(); ++c) sample_[c] = columns[c][i];
    const double conjugate = columns[conjugate_.column][i];
    lowest_conjugate_ = std::min(lowest_conjugate_, conjugate);
    highest_conjugate_ = std::max(highest_conjugate_, conjugate);
    double& energy = sample_[SeriesLayout::kEnergy];
    const double energy_change = -field_change * (conjugate_.scale * conjugate + conjugate_.offset);
    const double log_weight = -sites_ * (beta_change * energy + beta * energy_change);
    energy += energy_change;
    AddSample(log_weight);
  }
}

void Reweighter::AddSample(double log_weight) {
  if (blocks_.empty()) {
    origins_ = sample_;
    log_scale_ = log_weight;
  }
  weights_differ_ |= log_weight != log_scale_;
  if (log_weight > log_scale_ + kLargestLogWeight) {
    Rescale(std::exp(log_scale_ - log_weight));
    log_scale_ = log_weight;
  }
  const double weight = std::exp(log_weight - log_scale_);
  squared_weights_ += weight * weight;
  Block& block = OpenBlock();
  block.samples += 1;
  block.weight += weight;
  for (size_t c = 0; c < sample_.size(); ++c) {
    const double deviation = sample_[c] - origins_[c];
    block.sums[c].first += weight * deviation;
    block.sums[c].second += weight * deviation * deviation;
  }
}

Block& Reweighter::OpenBlock() {
  if (!blocks_.empty() && blocks_.back().samples < block_length_) return blocks_.back();
  if (blocks_.size() == kMaxReweightedBlocks) {
    for (size_t i = 0; i < blocks_.size() / 2; ++i) {
      blocks_[i] = blocks_[2 * i];
      blocks_[i] += blocks_[2 * i + 1];
    }
    blocks_.resize(blocks_.size() / 2);
    block_length_ *= 2;
  }
  return blocks_.emplace_back(Block{.sums = std::vector<SeriesSummary::Sums>(sample_.size())});
}

void Reweighter::Rescale(double factor) {
  squared_weights_ *= factor * factor;
  for (Block& block : blocks_) {
    block.weight *= factor;
    for (SeriesSummary::Sums& sums : block.sums) sums = {sums.first * factor, sums.second * factor};
  }
}

// An ordered system in a field never samples the reversed order, and the weights do not show that
// a weaker field would.
bool Reweighter::MissesReversedOrder() const {
  if (target_.field == source_.field || conjugate_.scale <= 0 ||
      lowest_conjugate_ * highest_conjugate_ <= 0) {
    return false;
  }
  const double order = sites_ * conjugate_.scale * (lowest_conjugate_ + highest_conjugate_) / 2;
  const auto pinning = [&](const Conditions& e) { return order * e.field / e.temperature; };
  return pinning(target_) < std::min(pinning(source_), kPinningEnergy);
}

std::optional<Reweighted> Reweighter::Estimate(const Estimator& observable, double tau) const {
  // A frozen series says nothing of the states that it did not visit.
  if (blocks_.empty() || (!weights_differ_ && target_ != source_) || MissesReversedOrder()) {
    return std::nullopt;
  }
  double samples = 0;
  double weight = 0;
  for (const Block& block : blocks_) {
    samples += block.samples;
    weight += block.weight;
  }
  const double overlap = weight * weight / squared_weights_ / samples;
  const double effective_samples = overlap * samples / (2 * std::fmax(tau, 0.5));
  if (!(overlap >= kSmallestOverlap) ||
      (overlap < kNearlyWholeOverlap &&
       effective_samples * std::pow(overlap, 3) < kFewestTailSamples)) {
    return std::nullopt;
  }
  const Jackknife jackknife(blocks_, origins_, {&observable, 1}, target_.temperature);
  const Reweighted result{jackknife.Value(0), jackknife.Error(0, tau), effective_samples};
  return std::isfinite(result.mean + result.error) ? std::optional(result) : std::nullopt;
}

}  // namespace wolff
