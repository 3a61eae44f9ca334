#include "engine/models/well_mirrors.h"

#include <algorithm>
#include <cmath>

#include "engine/random/rng.h"

namespace wolff::internal {
namespace {

struct Peak {
  std::vector<double> spin;
  double height = 0;
};

std::vector<double> UnitVector(std::vector<double> vector) {
  const double length = std::sqrt(DotProduct(vector, vector));
  for (double& component : vector) component /= length;
  return vector;
}

// A random step of about this length from `from`, which may be 0.
Peak Near(const VectorField& field, std::vector<double> from, double step, Rng& rng) {
  for (double& component : from) component += step * (2 * rng.Unit() - 1);
  Peak peak = {UnitVector(std::move(from))};
  peak.height = field.UniformPartAt(peak.spin);
  if (!std::isfinite(peak.height)) peak.height = -INFINITY;
  return peak;
}

// The step grows after a success and shrinks after a failure, so that one in five succeeds.
void Climb(const VectorField& field, Peak& peak, Rng& rng) {
  double step = 0.2;
  for (size_t tries = 200 * peak.spin.size(); tries > 0 && step > 1e-6; --tries) {
    Peak tried = Near(field, peak.spin, step, rng);
    step *= tried.height > peak.height ? 1.4 : 0.92;
    if (tried.height > peak.height) peak = std::move(tried);
  }
}

}  // namespace

std::vector<std::vector<double>> MirrorsBetweenWells(const VectorField& field) {
  constexpr int kSamples = 128;
  constexpr size_t kMostPeaks = 12;
  if (!field.potential().present()) return {};
  Rng rng({});
  std::vector<Peak> samples(kSamples);
  for (Peak& sample : samples) {
    sample = Near(field, std::vector<double>(field.uniform().size()), 1, rng);
  }
  std::ranges::stable_sort(samples, std::greater(), &Peak::height);
  const double range = samples.front().height - samples[kSamples / 2].height;
  std::vector<Peak> peaks;
  for (auto next = samples.begin(); next != samples.end() && peaks.size() < kMostPeaks; ++next) {
    const auto is_near = [&](const Peak& other) {
      return DotProduct(other.spin, next->spin) > 0.9;
    };
    if (std::any_of(samples.begin(), next, is_near)) continue;
    Climb(field, peaks.emplace_back(*next), rng);
  }
  const double highest = std::ranges::max(peaks, {}, &Peak::height).height;
  std::erase_if(peaks, [&](const Peak& peak) { return !(highest - peak.height < 1e-6 * range); });

  std::vector<std::vector<double>> mirrors;
  for (size_t i = 0; i < peaks.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (DotProduct(peaks[i].spin, peaks[j].spin) > 0.999) continue;
      std::vector<double> normal = peaks[i].spin;
      for (size_t c = 0; c < normal.size(); ++c) normal[c] -= peaks[j].spin[c];
      mirrors.push_back(UnitVector(std::move(normal)));
    }
  }
  return mirrors;
}

}  // namespace wolff::internal
