#include "engine/stats/diagnostics.h"

#include <algorithm>
#include <cmath>

#include "engine/stats/segment.h"

namespace wolff {
namespace {

// Each test cuts a chain into this many parts, and judges by their scatter, since an estimate of
// tau is itself inflated by the faults that it looks for.
constexpr size_t kParts = 16;
constexpr size_t kFewestBlocks = 2 * kParts;

constexpr double kLargestGoodRHat = 1.01;
constexpr double kDisagreementSigmas = 4;
// Among many replicas, the slight correlation of adjacent parts would be significant.
constexpr double kSmallestVarianceRatio = 3;
constexpr double kDriftSigmas = 7;

Segment Describe(std::span<const double> values) {
  Segment segment;
  for (const double value : values) segment += {1, {value, value * value}};
  return segment;
}

double SampleVariance(const Segment& segment) {
  return std::max(0.0, segment.variance()) * segment.samples / (segment.samples - 1);
}

// The means of `parts` equal runs of the first `blocks` blocks.
std::vector<double> Profile(const SeriesSummary& chain, int column, size_t blocks, size_t parts,
                            double origin) {
  std::vector<double> means;
  for (size_t i = 0; i < parts; ++i) {
    means.push_back(
        SegmentOf(chain, column, i * blocks / parts, (i + 1) * blocks / parts, origin).mean());
  }
  return means;
}

// The normal deviate as likely as this ratio of variances, by Paulson's cube-root approximation.
double SigmasOfVarianceRatio(double ratio, double numerator_freedom, double denominator_freedom) {
  const double a = 2 / (9 * numerator_freedom);
  const double b = 2 / (9 * denominator_freedom);
  const double root = std::cbrt(std::min(ratio, 1e30));
  return ((1 - b) * root - (1 - a)) / std::sqrt(b * root * root + a);
}

// An analysis of variance of the parts' means, grouped by half chain.
bool HalvesDiffer(const Replicas& replicas, int column, double origin) {
  constexpr size_t kPartsOfHalf = kParts / 2;
  std::vector<Segment> halves;
  std::vector<double> weights;
  for (const SeriesSummary* chain : replicas) {
    if (BlockCount(*chain) < kFewestBlocks) continue;
    const std::vector<double> means = Profile(*chain, column, BlockCount(*chain), kParts, origin);
    for (const size_t first : {size_t{0}, kPartsOfHalf}) {
      halves.push_back(Describe(std::span(means).subspan(first, kPartsOfHalf)));
      weights.push_back(chain->samples());
    }
  }
  if (halves.size() < 4) return false;
  Segment between;
  double within = 0;
  for (size_t i = 0; i < halves.size(); ++i) {
    const double mean = halves[i].mean();
    between += {weights[i], {weights[i] * mean, weights[i] * mean * mean}};
    within += weights[i] * SampleVariance(halves[i]) / kPartsOfHalf / halves.size();
  }
  const double freedom = halves.size() - 1;
  const double ratio = between.variance() * between.samples / freedom / within;
  return ratio > kSmallestVarianceRatio &&
         SigmasOfVarianceRatio(ratio, freedom, halves.size() * (kPartsOfHalf - 1)) >
             kDisagreementSigmas;
}

bool StartsFarOff(std::span<const double> profile) {
  const Segment settled = Describe(profile.subspan(profile.size() / 4));
  const auto distance = [&](double value) { return std::abs(value - settled.mean()); };
  // A rare event is as far off, but may come anywhere.
  return std::ranges::max_element(profile, {}, distance) == profile.begin() &&
         distance(profile[0]) > kDriftSigmas * std::sqrt(SampleVariance(settled));
}

bool HasTrend(std::span<const double> profile) {
  const double count = profile.size();
  double moment = 0;
  for (size_t i = 0; i < profile.size(); ++i) moment += (i - (count - 1) / 2) * profile[i];
  const double explained = moment * moment / (count * (count * count - 1) / 12);
  const double residual = std::max(0.0, Describe(profile).variance() * count - explained);
  return explained > kDriftSigmas * kDriftSigmas * residual / (count - 2);
}

// Averaged over the chains that have the longest blocks, which are the longest chains.
std::vector<double> MeanProfile(const Replicas& chains, int column, size_t max_parts) {
  int64_t length = 0;
  for (const SeriesSummary* chain : chains) length = std::max(length, chain->block_length());
  Replicas longest = chains;
  std::erase_if(longest, [&](const SeriesSummary* c) { return c->block_length() < length; });
  size_t blocks = BlockCount(*longest[0]);
  for (const SeriesSummary* chain : longest) {
    blocks = std::min<size_t>(blocks, chain->samples() / length);
  }
  if (blocks < kFewestBlocks) return {};
  std::vector<double> profile(std::min(blocks, max_parts));
  for (const SeriesSummary* chain : longest) {
    const double origin = chain->columns()[column].origin;
    const std::vector<double> means = Profile(*chain, column, blocks, profile.size(), origin);
    for (size_t i = 0; i < profile.size(); ++i) profile[i] += means[i] / longest.size();
  }
  return profile;
}

}  // namespace

Agreement CompareHalves(const Replicas& replicas, int column) {
  const double origin = replicas[0]->columns()[column].origin;
  Segment all;
  double within = 0;
  double halves = 0;
  for (const SeriesSummary* chain : replicas) {
    const size_t blocks = BlockCount(*chain);
    if (blocks < 4) continue;
    for (const Segment& half : {SegmentOf(*chain, column, 0, blocks / 2, origin),
                                SegmentOf(*chain, column, blocks / 2, blocks, origin)}) {
      all += half;
      within += std::max(0.0, half.variance()) * half.samples;
      ++halves;
    }
  }
  if (halves == 0) return {};
  const double between = std::max(0.0, all.variance() * all.samples - within);
  const double pooled = (within + between * halves / (halves - 1)) / all.samples;
  const double r_hat = std::sqrt(pooled / (within / (all.samples - halves)));
  return {std::isfinite(r_hat) ? r_hat : kUndefined,
          r_hat > kLargestGoodRHat && HalvesDiffer(replicas, column, origin)};
}

bool IsDrifting(const Replicas& chains, int column) {
  const std::vector<double> coarse = MeanProfile(chains, column, kParts);
  if (coarse.empty()) return false;
  return HasTrend(coarse) || StartsFarOff(coarse) ||
         StartsFarOff(MeanProfile(chains, column, SIZE_MAX));
}

}  // namespace wolff
