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

// By what factor the samples must grow. They reduce only the thermal part of the error.
double NeededGrowth(const Estimate& estimate, double target) {
  const auto square = [](double x) { return x * x; };
  const double thermal = square(std::fmin(estimate.thermal_error, estimate.error));
  const double disorder = square(estimate.error) - thermal;
  const double useless = disorder / (1 / square(kUsefulThermalShare) - 1);
  return thermal / std::max(square(target) - disorder, useless);
}

}  // namespace

ErrorCheck CheckTargetError(const v1::JobSpec& spec, const RunDescription& plan, double temperature,
                            std::span<const ChainRecord> chains) {
  const Estimator* observable = FindObservable(plan, TargetObservable(spec));
  if (observable == nullptr || chains.empty() || !HaveColumnsOf(plan, chains)) return {};
  const Estimate estimate = EstimateRun(spec, plan, chains, {observable, 1}, temperature)[0];
  const int64_t samples = std::max(chains[0].summary.samples(), kFirstErrorCheck);
  const ErrorCheck over = {std::nullopt, static_cast<double>(samples)};
  const auto grown = [&](double step, double in_all) {
    const auto next = static_cast<int64_t>(samples * std::clamp(step, kLeastGrowth, kMostGrowth));
    constexpr double kNever = 1e30;
    return ErrorCheck{next, std::fmax(std::fmin(samples * in_all, kNever), next)};
  };

  if (!(estimate.error > 0)) return samples < kPatience ? grown(kMostGrowth, 1) : over;
  const double excess = estimate.error / spec.target_error();
  const bool done = excess <= 1 || estimate.thermal_error < kUsefulThermalShare * estimate.error;
  if (!done) {
    return grown(kOvershoot * excess * excess,
                 kOvershoot * NeededGrowth(estimate, spec.target_error()));
  }
  // The error of a run that is short beside its tau may be far too small.
  return estimate.too_short && !estimate.replicas_disagree ? grown(2, 1) : over;
}

}  // namespace wolff::server
