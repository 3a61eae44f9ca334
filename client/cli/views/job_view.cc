#include "client/cli/views/job_view.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "client/cli/base/text.h"
#include "client/cli/views/warnings.h"
#include "common/byte_size.h"

namespace wolff::cli {
namespace {

std::string Percentage(const v1::Progress& progress) {
  return absl::StrCat(static_cast<int>(100 * progress.fraction()), "%");
}

}  // namespace

bool IsFinal(v1::State state) {
  return state == v1::SUCCEEDED || state == v1::FAILED || state == v1::CANCELLED;
}

std::string StateName(v1::State state) { return absl::AsciiStrToLower(v1::State_Name(state)); }

Table::Cell StateCell(v1::State state) {
  switch (state) {
    case v1::SUCCEEDED:
      return {StateName(state), Style::kGreen};
    case v1::FAILED:
      return {StateName(state), Style::kRed};
    case v1::PAUSED:
    case v1::CANCELLED:
      return {StateName(state), Style::kYellow};
    default:
      return StateName(state);
  }
}

std::string FormatSize(const google::protobuf::RepeatedField<int64_t>& sides) {
  return absl::StrJoin(sides, "x");
}

std::string FormatTime(const google::protobuf::Timestamp& time) {
  if (time.seconds() == 0) return "";
  return absl::FormatTime("%Y-%m-%d %H:%M", absl::FromUnixSeconds(time.seconds()),
                          absl::LocalTimeZone());
}

std::string DescribeSystem(const ShownSettings& settings) {
  return settings.empty() ? "(the server does not say; see 'wolff spec')"
                          : DescribeSettings(settings);
}

std::string DescribeProgress(const v1::Job& job) {
  const v1::Progress& progress = job.progress();
  std::string text = Percentage(progress) + ", ";
  text += progress.runs() > 1
              ? FormatCount(progress.finished_runs()) + "/" + Plural(progress.runs(), "run")
              : Plural(progress.samples(), "sample");
  if (job.state() == v1::RUNNING && progress.has_seconds_remaining()) {
    text += ", " + FormatDuration(std::ceil(progress.seconds_remaining())) + " left";
  }
  if (!job.status_message().empty()) text += ": " + job.status_message();
  return text;
}

std::string JobHeading(const v1::Job& job) {
  const std::string& name = job.spec().name();
  const Table::Cell state = StateCell(job.state());
  return Styled(Printable("Job " + job.id() + (name.empty() ? "" : " (" + name + ")")),
                Style::kBold) +
         ": " + Styled(state.text, state.style);
}

std::string JobDetails(const v1::Job& job) {
  const v1::JobSpec& spec = job.spec();
  Table table({{}, {}});
  const auto add = [&](const char* name, const std::string& value) {
    if (!value.empty()) table.Add({{name, Style::kDim}, value});
  };
  add("system", DescribeSystem(job.settings()));
  add("progress", DescribeProgress(job));
  const int64_t series_bytes = job.progress().series_bytes();
  add("used",
      absl::StrCat(FormatDuration(job.progress().cpu_seconds()), " of CPU, ",
                   FormatBytes(job.progress().stored_bytes()), " of disk",
                   series_bytes > 0 ? " (" + FormatBytes(series_bytes) + " in series)" : ""));
  add("keep_series", spec.keep_series());
  add("seed", absl::StrCat(spec.seed()));
  add("owner", job.owner());
  add("priority", spec.priority() == 0 ? "" : absl::StrCat(spec.priority()));
  add("tags", absl::StrJoin(spec.tags(), ", "));
  add("submitted", FormatTime(job.create_time()));
  add("finished", FormatTime(job.finish_time()));
  return JobHeading(job) + "\n" + table.ToText() + WarningParagraphs(job.warnings()) +
         (spec.notes().empty() ? "" : "\n" + PrintableLines(spec.notes()) + "\n");
}

std::string JobTable(const google::protobuf::RepeatedPtrField<v1::Job>& jobs, bool with_owner) {
  Table table({{"job"},
               {"name"},
               {"owner"},
               {"state"},
               {"done", Table::Align::kRight},
               {"runs", Table::Align::kRight},
               {"submitted"},
               {"tags"},
               {"system", Table::Align::kLeft, true}});
  for (const v1::Job& job : jobs) {
    table.Add({job.id(), Shorten(job.spec().name(), 30), with_owner ? job.owner() : "",
               StateCell(job.state()),
               job.state() == v1::SUCCEEDED ? "" : Percentage(job.progress()),
               FormatCount(job.progress().runs()), FormatTime(job.create_time()),
               Shorten(absl::StrJoin(job.spec().tags(), ","), 30), DescribeSystem(job.settings())});
  }
  return table.ToText();
}

}  // namespace wolff::cli
