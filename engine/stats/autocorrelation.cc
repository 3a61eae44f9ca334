#include "engine/stats/autocorrelation.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "engine/stats/segment.h"

namespace wolff {
namespace {

constexpr double kWindowInTaus = 3;
// How much longer than tau the slowest mode is taken to live; 2D Ising needs about 1.2.
constexpr double kSlowestModeInTaus = 1.5;
constexpr double kContradictionSigmas = 3.5;
constexpr double kMinGroups = 8;
// With fewer groups, a window often seems wide enough by chance.
constexpr double kTrustedGroups = 16;

// Two estimates of tau from the totals of groups of `width` samples.
struct Window {
  double width = 0;
  double groups = 0;
  // From the totals' variance: a triangular window, never negative but biased by tau/width.
  double triangular = 0;
  // From that and the covariance of neighbours: a trapezoid, whose bias falls exponentially.
  double flat_top = 0;

  double RelativeNoise() const { return std::sqrt(6 / groups); }
  // Noise can make the trapezoid's sum negative.
  double Tau() const { return std::max(flat_top, triangular / 2); }
};

std::optional<Window> MeasureWindow(const Replicas& replicas, int column, int k, double origin,
                                    const Segment& all) {
  Window window{.width = std::ldexp(1, k)};
  double squares = 0;
  double products = 0;
  double pairs = 0;
  for (const SeriesSummary* chain : replicas) {
    const auto count = static_cast<double>(chain->samples() >> k);
    if (count == 0) continue;
    const SeriesSummary::Column& data = chain->columns()[column];
    const SeriesSummary::Level& level = data.levels[k];
    const double center = window.width * (all.mean() + (origin - data.origin));
    squares += level.squares - center * (2 * level.sum - count * center);
    products += level.neighbor_products -
                center * (2 * level.sum - level.front - level.back - (count - 1) * center);
    window.groups += count;
    pairs += count - 1;
  }
  if (window.groups < kMinGroups || 2 * pairs < window.groups) return std::nullopt;
  // The denominators undo the bias from subtracting the sample mean.
  const double scale = 2 * window.width * all.variance();
  window.triangular = std::max(0.0, squares) / (window.groups - 1) / scale;
  window.flat_top = (squares + 2 * products * window.groups / pairs) / (window.groups - 3) / scale;
  return window;
}

// The longer the run, the smaller the noise, and so the less of the tail may be cut off.
bool IsWideEnough(const Window& window) {
  const double width_in_taus = window.width / std::max(window.flat_top, window.triangular);
  const double decays = width_in_taus / kSlowestModeInTaus;
  const double lost_tail = std::exp(-decays) / decays;
  return width_in_taus >= kWindowInTaus && lost_tail <= window.RelativeNoise();
}

// A weak but slow mode hardly shows in a narrow window.
bool IsContradicted(const Window& window, std::span<const Window> wider) {
  return std::ranges::any_of(wider, [&](const Window& other) {
    const double noise = other.RelativeNoise() * std::max(window.Tau(), other.triangular);
    return std::abs(other.Tau() - window.Tau()) > kContradictionSigmas * noise;
  });
}

Autocorrelation Report(const Window& window, bool converged) {
  const double scale = std::max(window.Tau(), window.triangular);
  return {converged ? window.Tau() : scale, window.RelativeNoise() * scale, converged};
}

}  // namespace

Autocorrelation MeasureAutocorrelation(const Replicas& replicas, int column) {
  const double origin = replicas[0]->columns()[column].origin;
  Segment all;
  for (const SeriesSummary* chain : replicas) {
    all += SegmentOf(*chain, column, 0, BlockCount(*chain), origin);
  }
  if (!(all.variance() > 0)) return {};

  std::vector<Window> windows;
  for (int k = 1; const auto window = MeasureWindow(replicas, column, k, origin, all); ++k) {
    windows.push_back(*window);
  }
  if (windows.empty()) return {};
  for (size_t i = 0; i < windows.size(); ++i) {
    const Window& window = windows[i];
    if (IsWideEnough(window) && !IsContradicted(window, std::span(windows).subspan(i + 1))) {
      return Report(window, window.groups >= kTrustedGroups);
    }
  }
  return Report(windows.back(), false);
}

}  // namespace wolff
