#include "engine/run/warm_up.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace wolff::internal {
namespace {

constexpr int64_t kUnlimited = int64_t{1} << 62;
// The statistics warn of a chain that still drifts after these.
constexpr int kMostRounds = 10;

bool LooksIndependent(std::span<const double> values) {
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / std::ssize(values);
  double variance = 0;
  double covariance = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    variance += (values[i] - mean) * (values[i] - mean);
    if (i > 0) covariance += (values[i] - mean) * (values[i - 1] - mean);
  }
  const bool constant_but_for_rounding = variance <= 1e-24 * mean * mean;
  return constant_but_for_rounding || covariance < 0.35 * variance;
}

}  // namespace

WarmUp::WarmUp(const RunConfig& config, int64_t sites)
    : sites_(sites),
      given_steps_(config.thermalization),
      given_interval_(config.clusters_per_sample),
      given_sweeps_(config.sweeps_per_sample),
      left_{kUnlimited, ProbeSpacing()} {
  // A ramp's pace must not depend on how slow the system happens to be at each point.
  if (!config.ramp.empty() && !given_steps_) given_steps_ = given_sweeps_ ? 1 : 0;
  if (!given_steps_) return;
  StartStretch(Stage::kFirstHalf, *given_steps_ / 2);
  Count(0, 0);
}

int64_t WarmUp::ProbeSpacing() const {
  // Small lattices are cheap enough to probe more thoroughly.
  return std::max<int64_t>(sites_, 4096) << round_;
}

void WarmUp::StartStretch(Stage stage, int64_t steps) {
  stage_ = stage;
  left_ = {steps, kUnlimited};
}

void WarmUp::Count(int64_t steps, int64_t sites) {
  left_.steps -= steps;
  left_.sites -= sites;
  recent_.steps += steps;
  recent_.sites += sites;
  if (stage_ == Stage::kFirstHalf && left_.steps == 0) {
    recent_ = {};
    StartStretch(Stage::kLastStretch, (*given_steps_ + 1) / 2);
  }
  if (stage_ == Stage::kLastStretch && left_.steps == 0) stage_ = Stage::kDone;
}

void WarmUp::Probe(double energy, double order) {
  energies_[probes_] = energy;
  orders_[probes_] = order;
  if (++probes_ == kProbes) {
    probes_ = 0;
    if (++round_ == kMostRounds || (LooksIndependent(energies_) && LooksIndependent(orders_))) {
      StartStretch(Stage::kLastStretch, std::max<int64_t>(recent_.steps / 4, 1));
      return;
    }
    recent_ = {};
  }
  left_ = {kUnlimited, ProbeSpacing()};
}

std::optional<int64_t> WarmUp::GivenStepsPerSample(double sites_per_step) const {
  if (!given_sweeps_) return given_interval_;
  return std::max<int64_t>(std::llround(*given_sweeps_ * sites_ / sites_per_step), 1);
}

int64_t WarmUp::StepsPerSample(bool has_sweeps) const {
  if (given_interval_) return *given_interval_;
  if (recent_.sites == 0) return 1;
  // Often enough to lose little, and seldom enough that measuring takes a small share of the time.
  const auto sites = static_cast<double>(sites_);
  const double flips = given_sweeps_ ? *given_sweeps_ * sites : std::max(3 * sites, 1024.0);
  const double mean_size = static_cast<double>(recent_.sites) / static_cast<double>(recent_.steps);
  if (has_sweeps) return std::max<int64_t>(std::llround(flips / mean_size), 1);
  // An even count could hide half of the states: at low T each cluster reverses the whole lattice.
  return static_cast<int64_t>(flips / mean_size) | 1;
}

void WarmUp::Transfer(Archive& archive) {
  archive.Values(stage_, round_, probes_, left_, recent_);
  const auto plausible = [](int64_t count) { return count >= 0 && count <= kUnlimited; };
  archive.Require(stage_ >= Stage::kProbing && stage_ <= Stage::kDone &&
                  (stage_ != Stage::kFirstHalf || given_steps_) && round_ >= 0 &&
                  round_ <= kMostRounds - (stage_ == Stage::kProbing ? 1 : 0) &&
                  plausible(left_.steps) && plausible(left_.sites) &&
                  (done() || (left_.steps > 0 && left_.sites > 0)) && plausible(recent_.steps) &&
                  plausible(recent_.sites) && recent_.sites >= recent_.steps);
  if (!archive.Require(probes_ >= 0 && probes_ < kProbes)) return;
  archive.Span(std::span(energies_).first(probes_));
  archive.Span(std::span(orders_).first(probes_));
}

}  // namespace wolff::internal
