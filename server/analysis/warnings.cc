#include "server/analysis/warnings.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "server/analysis/run_estimates.h"

namespace wolff::server {
namespace {

// An energy that changes less often than this in a long run is ruled by a few rare events.
constexpr int64_t kFewestChanges = 20;
constexpr int64_t kFewestSamplesToFreeze = 2 * kFewestChanges;

struct Culprit {
  std::string name;
  const Estimate* estimate = nullptr;
};

// Of the flagged observables, the first with the largest `severity`. A derived observable shares
// its column's flags, so it adds nothing.
Culprit FindWorst(const RunDescription& plan, std::span<const Estimate> estimates,
                  bool Estimate::*flag, double Estimate::*severity) {
  Culprit worst;
  for (size_t i = 0; i < estimates.size(); ++i) {
    const Estimator& observable = plan.series.observables[i];
    if (!(estimates[i].*flag) || (observable.derive && flag == &Estimate::drifting)) continue;
    if (worst.estimate == nullptr || estimates[i].*severity > worst.estimate->*severity) {
      worst = {observable.name, &estimates[i]};
    }
  }
  return worst;
}

std::string TooShort(const Culprit& culprit, int64_t samples) {
  const double tau = culprit.estimate->tau;
  if (!(tau > 1)) {
    return absl::StrFormat("too_short: %d samples are too few for reliable errors; take more",
                           samples);
  }
  return absl::StrFormat(
      "too_short: %s has a tau of %.3g samples or more, too long for reliable errors from %d "
      "samples; take several hundred times tau in each chain",
      culprit.name, tau, samples);
}

std::string CureForDrift(const RunDescription& plan, const v1::RunResult& result) {
  if (plan.ensemble == "multicanonical") return "take more samples";
  const std::string unit = plan.ensemble == "tempering" ? "sweeps"
                           : plan.update == "wolff"     ? "clusters"
                                                        : "rounds, and the update " + plan.update;
  return absl::StrFormat("run again with a thermalization well above %d %s",
                         result.thermalization(), unit);
}

// Only single flips that fail show a minimum of the energy, and only other starts that it is the
// lowest.
std::string CauseOfFreezing(const v1::RunResult& result) {
  const std::string& tried = result.schedule().empty() ? result.update() : result.schedule();
  const bool sweeps = result.update() == "auto" || result.update() == "local" ||
                      absl::StrContains(tried, "heat_bath") ||
                      absl::StrContains(tried, "metropolis");
  if (!sweeps) {
    return "clusters can be stuck where single flips would be accepted, so use the update auto";
  }
  const bool searched =
      result.has_tempering() || result.has_multicanonical() ||
      (result.has_start_check() && result.start_check().outcome() != "metastable");
  return searched ? "neither single flips nor other starts lead lower, so it may be a ground state"
                  : "single flips do not change it, but it may be a trap; use the start auto";
}

void WarnIfFrozen(std::span<const ChainRecord> chains, v1::RunResult& result) {
  int64_t changes = 0;
  int stuck = 0;
  for (const ChainRecord& chain : chains) {
    if (chain.summary.samples() == 0) continue;
    const int64_t own = chain.summary.columns()[SeriesLayout::kEnergy].changes;
    changes += own;
    stuck += own == 0 && chain.summary.samples() >= kFewestSamplesToFreeze ? 1 : 0;
  }
  const std::string advice = "so the errors mean little; " + CauseOfFreezing(result);
  if (changes < kFewestChanges && (stuck > 0 || result.samples() >= 10 * kFewestSamplesToFreeze)) {
    result.add_warnings(absl::StrFormat("frozen: the energy changed %d times in %d samples, %s",
                                        changes, result.samples(), advice));
  } else if (stuck > 0 && changes >= kFewestChanges * std::ssize(chains)) {
    result.add_warnings(absl::StrFormat("frozen: the energy never changed in %d of %d chains, %s",
                                        stuck, chains.size(), advice));
  }
}

void WarnIfTargetMissed(const v1::JobSpec& spec, int realizations, v1::RunResult& result) {
  const auto found = result.observables().find(TargetObservable(spec));
  if (!spec.has_target_error() || result.state() != v1::SUCCEEDED ||
      found == result.observables().end()) {
    return;
  }
  const v1::Estimate& estimate = found->second;
  if (estimate.has_error() && estimate.error() <= spec.target_error()) return;
  result.add_warnings(absl::StrFormat(
      "target_missed: the error of %s is %s, and the target was %g; %s", found->first,
      estimate.has_error() ? absl::StrFormat("%.2g", estimate.error()) : "undefined",
      spec.target_error(), realizations > 1 ? "use more realizations" : "extend the job"));
}

}  // namespace

void WarnOfUnsampledChains(std::span<const ChainRecord> chains, v1::RunResult& result) {
  const auto unsampled = std::ranges::count_if(
      chains, [](const ChainRecord& chain) { return chain.summary.samples() == 0; });
  if (result.state() != v1::SUCCEEDED || unsampled == 0) return;
  result.add_warnings(absl::StrFormat(
      "no_samples: the cpu_budget ran out before %s thermalised; give a larger one, or go on with "
      "`wolff extend`",
      chains.size() == 1 ? "the chain had"
                         : absl::StrFormat("%d of %d chains had", unsampled, chains.size())));
}

void AddWarnings(const v1::JobSpec& spec, const RunDescription& plan,
                 std::span<const ChainRecord> chains, std::span<const Estimate> estimates,
                 v1::RunResult& result) {
  // They all judge equilibrium, which a ramp does not claim.
  if (plan.ensemble == "ramp") return;
  const int realizations = CountRealizations(spec, plan);
  if (const Culprit worst = FindWorst(plan, estimates, &Estimate::too_short, &Estimate::tau);
      worst.estimate != nullptr) {
    result.add_warnings(TooShort(worst, result.samples() / realizations));
  }
  if (const Culprit worst = FindWorst(plan, estimates, &Estimate::drifting, &Estimate::r_hat);
      worst.estimate != nullptr) {
    result.add_warnings(absl::StrFormat("drifting: %s was still changing after sampling began; %s",
                                        worst.name, CureForDrift(plan, result)));
  }
  if (const Culprit worst =
          FindWorst(plan, estimates, &Estimate::replicas_disagree, &Estimate::r_hat);
      worst.estimate != nullptr) {
    const double r_hat = worst.estimate->r_hat;
    result.add_warnings(absl::StrFormat(
        "replicas_disagree: the replicas differ in %s (split R-hat %s), so they are not in "
        "equilibrium; thermalise for longer or try another update",
        worst.name, std::isnan(r_hat) ? "infinite" : absl::StrFormat("%.3g", r_hat)));
  }
  WarnIfFrozen(chains, result);
  WarnIfTargetMissed(spec, realizations, result);
}

}  // namespace wolff::server
