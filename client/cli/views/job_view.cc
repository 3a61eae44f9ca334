#include "client/cli/views/job_view.h"

#include <cmath>
#include <map>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/time/time.h"
#include "client/cli/base/text.h"
#include "common/byte_size.h"

namespace wolff::cli {
namespace {

// A short list in full, and a long one by its ends.
template <typename Values, typename Format>
void AddSweep(std::vector<std::string>& parts, const std::string& prefix, const Values& values,
              const Format& format) {
  if (values.empty()) return;
  if (values.size() > 3) {
    parts.push_back(absl::StrCat(prefix, format(values[0]), "..", format(values[values.size() - 1]),
                                 " (", values.size(), ")"));
    return;
  }
  const auto append = [&](std::string* out, const auto& value) { *out += format(value); };
  parts.push_back(prefix + absl::StrJoin(values, ",", append));
}

bool IsOnly(const google::protobuf::RepeatedField<double>& values, double value) {
  return values.size() == 1 && values[0] == value;
}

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

std::string DescribeSpec(const v1::JobSpec& spec) {
  const auto number = [](double value) { return FormatRounded(value); };
  std::vector<std::string> system = {spec.model()};
  AddSweep(system, "q=", spec.q(), number);
  if (spec.model() == "vector") system.push_back(absl::StrCat("n=", spec.n()));
  if (!spec.lattice().empty() && spec.lattice() != "hypercubic") system.push_back(spec.lattice());
  AddSweep(system, "", spec.size(), [](const v1::Size& size) { return FormatSize(size.sides()); });

  std::vector<std::string> parts = {absl::StrJoin(system, " ")};
  AddSweep(parts, "T=", spec.temperature(), number);
  AddSweep(parts, "beta=", spec.beta(), number);
  if (!IsOnly(spec.coupling(), 1)) AddSweep(parts, "J=", spec.coupling(), number);
  if (!IsOnly(spec.field(), 0)) AddSweep(parts, "H=", spec.field(), number);
  if (!spec.field_components().empty()) {
    parts.push_back("H=(" + Shorten(absl::StrJoin(spec.field_components(), ","), 40) + ")");
  }
  if (!spec.potential().empty()) parts.push_back("potential " + Shorten(spec.potential(), 60));
  const std::map<std::string, v1::Sweep> by_name(spec.parameters().begin(),
                                                 spec.parameters().end());
  for (const auto& [name, sweep] : by_name) AddSweep(parts, name + "=", sweep.values(), number);
  return absl::StrJoin(parts, ", ");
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
  add("system", DescribeSpec(spec));
  add("progress", DescribeProgress(job));
  add("used", absl::StrCat(FormatDuration(job.progress().cpu_seconds()), " of CPU, ",
                           FormatBytes(job.progress().stored_bytes()), " of disk"));
  add("seed", absl::StrCat(spec.seed()));
  add("owner", job.owner());
  add("priority", spec.priority() == 0 ? "" : absl::StrCat(spec.priority()));
  add("tags", absl::StrJoin(spec.tags(), ", "));
  add("submitted", FormatTime(job.create_time()));
  add("finished", FormatTime(job.finish_time()));
  return JobHeading(job) + "\n" + table.ToText() +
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
               Shorten(absl::StrJoin(job.spec().tags(), ","), 30), DescribeSpec(job.spec())});
  }
  return table.ToText();
}

}  // namespace wolff::cli
