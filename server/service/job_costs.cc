#include "server/service/job_costs.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "common/byte_size.h"
#include "server/base/text.h"
#include "server/execution/jobs/progress.h"
#include "server/execution/jobs/transitions.h"
#include "server/spec/keep_series.h"

namespace wolff::server {
namespace {

constexpr double kLargeOutputBytes = 1e9;
constexpr double kLongTargetSeconds = 3600;

int64_t WholeBytes(double bytes) { return static_cast<int64_t>(std::min(bytes, 9e18)); }

// Sums of discrete spins take few values, and so compress better.
double BytesPerValue(const RunDescription& run) {
  if (run.spin_kind == "vector") return 6.5;
  return std::min(0.5 + 0.24 * std::log2(static_cast<double>(run.sites)), 6.5);
}

// A fit to timings. The tuned updates space their samples so that measuring costs little.
double SamplesInBudget(double seconds, const RunDescription& run) {
  const bool tuned = run.update == "auto" || run.update == "local";
  const double per_site = run.spin_kind == "vector" ? 9e-9 : 1e-9;
  return seconds / ((tuned ? 6e-6 : 4e-7) + per_site * static_cast<double>(run.sites));
}

std::string LargeOutput(double bytes, bool of_series) {
  return absl::StrCat("large_output: the job will store roughly ", FormatBytes(WholeBytes(bytes)),
                      of_series ? "; keep_series (none, or every Nth sample) or `wolff prune` "
                                  "saves most of that, and leaves the estimates as they are"
                                : ", mostly in its chains' checkpoints and summaries");
}

struct DiskForecast {
  double series = 0;
  double rest = 0;
};

std::optional<DiskForecast> ForecastDisk(const JobPlan& plan) {
  const v1::JobSpec& spec = plan.spec;
  const KeptSeries kept = KeptSeries::Of(spec);
  if (spec.has_target_error() && !spec.has_samples() && !spec.has_cpu_budget() && kept.any()) {
    return std::nullopt;
  }
  const double all_chains = static_cast<double>(plan.run_count) * plan.chains_per_run;
  const double chains = all_chains / static_cast<double>(plan.shapes.size());
  DiskForecast bytes = {.rest = static_cast<double>(kRunOverheadBytes * plan.run_count)};
  for (const RunDescription& run : plan.shapes) {
    auto samples = static_cast<double>(SampleLimit(spec));
    if (spec.has_cpu_budget()) {
      samples = std::min(samples, SamplesInBudget(spec.cpu_budget() / all_chains, run));
    }
    const double values = chains * static_cast<double>(run.series.columns.size());
    bytes.series += values * BytesPerValue(run) * kept.Among(static_cast<int64_t>(samples));
    // A summary has up to 128 pairs of sums for each column, and five numbers for each doubling.
    const double summary = 2 * std::min(samples, 96.0) + 5 * std::log2(samples + 1);
    const double spin_bytes = run.spin_kind == "vector" ? 4.0 * run.n
                              : run.spin_kind == "sign" ? 0.125
                                                        : 0.5;
    bytes.rest += values * summary * 6 + chains * (1500 + spin_bytes * run.sites);
  }
  return bytes;
}

}  // namespace

std::optional<int64_t> ForecastDiskBytes(const JobPlan& plan) {
  const std::optional<DiskForecast> bytes = ForecastDisk(plan);
  if (!bytes) return std::nullopt;
  return WholeBytes(bytes->series + bytes->rest);
}

std::vector<std::string> CostWarnings(const JobPlan& plan) {
  const auto [series, rest] = ForecastDisk(plan).value_or(DiskForecast());
  // A target may end it far sooner than its other stops.
  if (series + rest < kLargeOutputBytes || plan.spec.has_target_error()) return {};
  return {LargeOutput(series + rest, series > rest)};
}

std::vector<std::string> CostWarnings(const storage::JobRow& job, const v1::JobSpec& spec) {
  std::vector<std::string> warnings;
  if (job.state == storage::JobState::kSucceeded && job.samples == 0) {
    warnings.emplace_back(
        "no_samples: the cpu_budget ran out before any chain had thermalised; give a larger one, "
        "or go on with `wolff extend`");
  }
  const double fraction = FractionDone(job);
  const bool unfinished =
      job.state == storage::JobState::kActive || job.state == storage::JobState::kPaused;
  if (!unfinished || job.samples == 0 || fraction == 0) return warnings;

  const double series = static_cast<double>(job.series_bytes) / fraction;
  const auto rest = static_cast<double>(job.stored_bytes - job.series_bytes);
  if (series + rest >= kLargeOutputBytes)
    warnings.push_back(LargeOutput(series + rest, series > rest));
  const double seconds_left = job.cpu_seconds * (1 / fraction - 1);
  if (job.missing_runs > 0) {
    warnings.push_back(absl::StrFormat(
        "target_out_of_reach: by the errors so far, %d of %d runs will reach their limit of "
        "samples "
        "or CPU time before the target_error; an error falls only as 1/sqrt(samples)",
        job.missing_runs, job.runs));
  } else if (spec.has_target_error() && !spec.has_samples() && !spec.has_cpu_budget() &&
             seconds_left > kLongTargetSeconds) {
    warnings.push_back(absl::StrCat(
        "target_out_of_reach: by the errors so far, the target_error needs roughly ",
        RoughDuration(seconds_left), " more of CPU; ten times that error would need a hundredth"));
  }
  return warnings;
}

}  // namespace wolff::server
