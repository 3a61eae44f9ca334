#include "server/execution/jobs/progress.h"

#include <algorithm>
#include <limits>

#include "absl/strings/str_cat.h"
#include "server/analysis/stop_rule.h"
#include "server/execution/jobs/stored_job.h"
#include "server/spec/limits.h"
#include "server/spec/sweep.h"

namespace wolff::server {
namespace {

// How far a run is on its way to the stops other than the target error.
double FractionOfLimits(const v1::JobSpec& spec, const storage::RunRow& run) {
  const double samples = static_cast<double>(run.samples) / ChainsPerRun(spec);
  return std::max(spec.has_samples() || run.needed_samples > 0 ? samples / SampleLimit(spec) : 0,
                  spec.has_cpu_budget() ? run.cpu_seconds * RunCount(spec) / spec.cpu_budget() : 0);
}

double FractionOfTarget(const v1::JobSpec& spec, const storage::RunRow& run) {
  if (run.needed_samples == 0) return 0;
  return static_cast<double>(run.samples) / ChainsPerRun(spec) / run.needed_samples;
}

double RunFraction(const v1::JobSpec& spec, const storage::RunRow& run) {
  if (run.open_chains == 0) return 1;
  if (run.extended) return std::min(1.0, 1.0 * run.samples / ChainsPerRun(spec) / run.goal);
  return std::min(1.0, std::max(FractionOfLimits(spec, run), FractionOfTarget(spec, run)));
}

void AddRun(const v1::JobSpec& spec, const storage::RunRow& run, int sign, storage::JobRow& job) {
  const double fraction = RunFraction(spec, run);
  job.fraction += sign * run.weight * fraction;
  job.samples += sign * run.samples;
  if (run.needed_samples > 0 && fraction > 0) {
    job.forecast_weight += sign * run.weight;
    job.forecast_seconds += sign * run.cpu_seconds / fraction;
    // The forecast is itself uncertain by some tens of per cent.
    const bool misses = run.open_chains > 0 && !run.extended &&
                        FractionOfLimits(spec, run) > 1.5 * FractionOfTarget(spec, run);
    job.missing_runs += misses ? sign : 0;
  }
  if (run.open_chains > 0) return;
  job.finished_runs += sign;
  if (!run.failure.empty()) job.failed_runs += sign;
}

}  // namespace

int64_t SampleLimit(const v1::JobSpec& spec) {
  return spec.has_samples() ? spec.samples() : kMaxSamples;
}

int64_t FirstGoal(const v1::JobSpec& spec) {
  return std::min(SampleLimit(spec), spec.has_target_error() ? kFirstErrorCheck : kMaxSamples);
}

int64_t ChainGoal(const storage::RunRow& run, const storage::ChainRow& chain) {
  return run.extended ? chain.goal : run.goal;
}

double CpuSecondsLeft(const v1::JobSpec& spec, const storage::RunRow& run,
                      const storage::ChainRow& chain) {
  if (run.extended || !spec.has_cpu_budget()) return std::numeric_limits<double>::infinity();
  return spec.cpu_budget() / RunCount(spec) / ChainsPerRun(spec) - chain.cpu_seconds;
}

void CountRun(const v1::JobSpec& spec, const storage::RunRow& run, storage::JobRow& job) {
  AddRun(spec, run, 1, job);
  if (job.message.empty() && !run.failure.empty()) {
    job.message = absl::StrCat("run ", run.key.run, " failed: ", run.failure);
  }
}

void UncountRun(const v1::JobSpec& spec, const storage::RunRow& run, storage::JobRow& job) {
  AddRun(spec, run, -1, job);
}

void ClearRunTotals(storage::JobRow& job) {
  job.fraction = job.forecast_weight = job.forecast_seconds = 0;
  job.samples = 0;
  job.finished_runs = job.failed_runs = job.missing_runs = 0;
  job.message.clear();
}

double FractionDone(const storage::JobRow& job) {
  // Runs may need very unequal times to reach a target, so their weights are only a first guess.
  const bool forecast =
      job.finished_runs < job.runs && job.forecast_weight > 1e-12 && job.forecast_seconds > 0;
  if (!forecast) return std::clamp(job.fraction, 0.0, 1.0);
  return std::min(job.cpu_seconds * job.forecast_weight / job.forecast_seconds, 0.99);
}

void SettleJob(storage::JobRow& job) {
  if (job.finished_runs < job.runs) return;
  job.state = job.failed_runs > 0 ? storage::JobState::kFailed : storage::JobState::kSucceeded;
  job.fraction = 1;
  job.finish_time = NowMicros();
}

}  // namespace wolff::server
