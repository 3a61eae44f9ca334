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

double RunFraction(const v1::JobSpec& spec, const storage::RunRow& run) {
  if (run.open_chains == 0) return 1;
  const double samples = static_cast<double>(run.samples) / ChainsPerRun(spec);
  if (run.extended) return std::min(1.0, samples / run.goal);
  double fraction = samples / SampleLimit(spec);
  if (spec.has_cpu_budget()) {
    fraction = std::max(fraction, run.cpu_seconds * RunCount(spec) / spec.cpu_budget());
  }
  // A check after the first is a forecast of the samples needed, which may still grow.
  if (spec.has_target_error() && run.goal > kFirstErrorCheck) {
    fraction = std::max(fraction, 0.9 * samples / run.goal);
  }
  return std::min(1.0, fraction);
}

void AddRun(const v1::JobSpec& spec, const storage::RunRow& run, int sign, storage::JobRow& job) {
  job.fraction += sign * run.weight * RunFraction(spec, run);
  job.samples += sign * run.samples;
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
  job.fraction = 0;
  job.samples = 0;
  job.finished_runs = job.failed_runs = 0;
  job.message.clear();
}

void SettleJob(storage::JobRow& job) {
  if (job.finished_runs < job.runs) return;
  job.state = job.failed_runs > 0 ? storage::JobState::kFailed : storage::JobState::kSucceeded;
  job.fraction = 1;
  job.finish_time = NowMicros();
}

}  // namespace wolff::server
