#include "server/analysis/stop_rule.h"

#include <algorithm>
#include <cmath>

#include "server/analysis/run_estimates.h"

namespace wolff::server {
namespace {

// Each check multiplies the samples by a factor between these.
constexpr double kLeastGrowth = 1.2;
constexpr double kMostGrowth = 4;
// Aiming past the target makes it rare to stop just because an error came out low.
constexpr double kOvershoot = 1.15;
// A chain whose observable is still constant or undefined after this many samples is given up.
constexpr int64_t kPatience = 64 * kFirstErrorCheck;
// Longer chains no longer help a disorder average whose error is at most this much thermal.
constexpr double kUsefulThermalShare = 0.3;

}  // namespace

std::optional<int64_t> NextErrorCheck(const v1::JobSpec& spec, const RunDescription& plan,
                                      double temperature, std::span<const ChainRecord> chains) {
  const Estimator* observable = FindObservable(plan, TargetObservable(spec));
  if (observable == nullptr || chains.empty() || !HaveColumnsOf(plan, chains)) return std::nullopt;
  const Estimate estimate = EstimateRun(spec, plan, chains, {observable, 1}, temperature)[0];
  const int64_t samples = std::max(chains[0].summary.samples(), kFirstErrorCheck);
  const auto grown = [&](double factor) {
    return static_cast<int64_t>(samples * std::clamp(factor, kLeastGrowth, kMostGrowth));
  };

  if (!(estimate.error > 0)) {
    return samples < kPatience ? std::optional(grown(kMostGrowth)) : std::nullopt;
  }
  const double excess = estimate.error / spec.target_error();
  const bool done = excess <= 1 || estimate.thermal_error < kUsefulThermalShare * estimate.error;
  if (!done) return grown(kOvershoot * excess * excess);
  // The error of a run that is short beside its tau may be far too small.
  if (estimate.too_short && !estimate.replicas_disagree) return grown(2);
  return std::nullopt;
}

}  // namespace wolff::server
