#include "server/spec/keep_series.h"

#include <optional>

#include "server/spec/errors.h"
#include "server/spec/limits.h"
#include "server/spec/numbers.h"

namespace wolff::server {
namespace {

std::optional<int64_t> ReadSeriesStride(const std::string& text) {
  if (text.empty() || text == "all") return 1;
  if (text == kKeepNoSeries) return 0;
  const absl::StatusOr<int64_t> stride = ReadInteger(text);
  if (!stride.ok() || *stride < 0 || *stride > kMaxSamples) return std::nullopt;
  return *stride;
}

}  // namespace

KeptSeries KeptSeries::Of(const v1::JobSpec& spec) {
  return {ReadSeriesStride(spec.keep_series()).value_or(1)};
}

void StandardizeKeepSeries(v1::JobSpec& spec) {
  const std::optional<int64_t> stride = ReadSeriesStride(spec.keep_series());
  if (!stride) return;
  spec.set_keep_series(*stride == 0 ? kKeepNoSeries : *stride == 1 ? "" : absl::StrCat(*stride));
}

absl::Status CheckKeepSeries(const v1::JobSpec& spec) {
  if (ReadSeriesStride(spec.keep_series())) return absl::OkStatus();
  return BadInput("keep_series: must be all, none, or a whole number N to keep every Nth sample, ",
                  "but is ", InQuotes(spec.keep_series()));
}

absl::Status NoSeries(const std::string& job_id) {
  return absl::FailedPreconditionError(absl::StrCat(
      "job ", job_id, " has no series, since it was pruned or has keep_series = none. Reweighting,",
      " histograms, and plots or exports of the series need them; its estimates, curves, "
      "crossings,",
      " fits and `export --estimates` do not. To compute them again, run the file that `wolff "
      "spec ",
      job_id, "` prints with --keep-series all"));
}

}  // namespace wolff::server
