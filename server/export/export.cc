#include "server/export/export.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "common/status_macros.h"
#include "server/analysis/job_settings.h"
#include "server/export/export_formats.h"
#include "server/spec/keep_series.h"

namespace wolff::server {

void FileBuffer::AppendNumber(double value, std::string_view undefined) {
  if (!std::isfinite(value)) {
    Append(undefined);
    return;
  }
  std::array<char, 32> text;
  bytes_.append(text.data(), std::to_chars(text.begin(), text.end(), value).ptr);
}

absl::Status FileBuffer::Send(size_t least) {
  if (bytes_.size() < least) return absl::OkStatus();
  std::string_view rest = bytes_;
  for (; rest.size() >= least; rest.remove_prefix(std::min(rest.size(), kPartBytes))) {
    WOLFF_RETURN_IF_ERROR(sink_(rest.substr(0, kPartBytes)));
  }
  bytes_.erase(0, bytes_.size() - rest.size());
  return absl::OkStatus();
}

absl::Status Export(ResultSource& source, const v1::ExportRequest& request,
                    const std::string& scratch_directory, FileSink sink) {
  const std::string format =
      request.format().empty() ? "csv" : absl::AsciiStrToLower(request.format());
  if (format != "csv" && format != "json" && format != "hdf5") {
    return absl::InvalidArgumentError(
        absl::StrFormat("format: \"%.100s\" is unknown; choose csv, json or hdf5", format));
  }
  const std::string content = absl::AsciiStrToLower(request.content());
  if (!content.empty() && content != "series" && content != "estimates") {
    return absl::InvalidArgumentError(
        absl::StrFormat("content: \"%.100s\" is unknown; choose series or estimates", content));
  }
  WOLFF_ASSIGN_OR_RETURN(v1::Job job, source.GetJob(request.job_id()));
  const std::set<int> runs(request.runs().begin(), request.runs().end());
  for (const int run : runs) {
    WOLFF_RETURN_IF_ERROR(CheckIndex("runs", run, job.progress().runs()));
  }
  const KeptSeries kept = KeptSeries::Of(job.spec());
  if (content != "estimates" && !kept.any()) return NoSeries(job.id());

  const ExportTask task{
      source, std::move(job), {runs.begin(), runs.end()}, content != "estimates", kept.stride};
  FileBuffer file(sink);
  WOLFF_RETURN_IF_ERROR(format == "csv"    ? WriteCsv(task, file)
                        : format == "json" ? WriteJson(task, file)
                                           : WriteHdf5(task, scratch_directory, file));
  return file.Finish();
}

}  // namespace wolff::server
