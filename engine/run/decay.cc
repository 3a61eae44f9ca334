#include "engine/run/decay.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace wolff::internal {

void Decay::Add(double value, int64_t place, History& history) {
  for (int k = 0; k < kLags && place >= 1 << k; ++k) {
    const double change = value - history[(place - (1 << k)) % kLongestLag];
    squares[k] += change * change;
    ++counts[k];
  }
  history[place % kLongestLag] = value;
}

double Decay::Inefficiency(double variance, int spacing) const {
  // Below the first, an autocorrelation is mostly noise. The second keeps a rate above 0.
  constexpr double kFaint = 0.2;
  constexpr double kLeastLoss = 1e-4;
  if (!(variance > 0) || counts[0] == 0) return 1;
  // -ln(autocorrelation) at the lags 0, 1, 2, 4, ..., until it fades or has too few terms.
  std::vector<double> losses = {0};
  for (int k = 0; k < kLags && (k == 0 || counts[k] >= 3 << k); ++k) {
    const double correlation = 1 - squares[k] / counts[k] / (2 * variance);
    const double loss = -std::log(std::max(correlation, 0.01));
    losses.push_back(std::max(loss, 1.1 * losses.back() + kLeastLoss));
    if (correlation < kFaint) break;
  }
  // Between those lags it falls exponentially, and beyond them at the mean of the last rate and the
  // overall one.
  const auto lag_of = [](size_t i) { return i == 0 ? 0 : 1 << (i - 1); };
  const auto rate_before = [&](size_t i) {
    return (losses[i] - losses[i - 1]) / (lag_of(i) - lag_of(i - 1));
  };
  const size_t last = losses.size() - 1;
  double sum = 0;
  int lag = spacing;
  for (size_t i = 1; lag <= lag_of(last); lag += spacing) {
    while (lag_of(i) < lag) ++i;
    sum += std::exp(-losses[i] + rate_before(i) * (lag_of(i) - lag));
  }
  const double rate = (rate_before(last) + losses[last] / lag_of(last)) / 2;
  sum += std::exp(-losses[last] - rate * (lag - lag_of(last))) / -std::expm1(-rate * spacing);
  return 1 + 2 * sum;
}

}  // namespace wolff::internal
