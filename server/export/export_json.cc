// The document that `wolff results --json` prints, with a version, and with each run's series.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "common/status_macros.h"
#include "proto/json.h"
#include "server/export/export_formats.h"

namespace wolff::server {
namespace {

// Open at its end, for more members.
std::string OpenJsonObject(const google::protobuf::Message& message) {
  std::string text = ToJson(message, JsonLayout::kOneLine);
  text.erase(text.rfind('}'));
  return text;
}

absl::Status WriteJsonRows(const ExportTask& task, const v1::RunResult& run, int chain,
                           FileBuffer& file) {
  std::string_view separator = "\n";
  return task.ForEachChunk(run, chain, [&](std::span<const std::vector<double>> columns) {
    for (size_t i = 0; i < columns[0].size(); ++i) {
      file.Append(std::exchange(separator, ",\n"));
      for (size_t c = 0; c < columns.size(); ++c) {
        file.Append(c == 0 ? "[" : ",");
        file.AppendNumber(columns[c][i], "null");
      }
      file.Append("]");
      WOLFF_RETURN_IF_ERROR(file.Drain());
    }
    return absl::OkStatus();
  });
}

absl::Status WriteJsonSeries(const ExportTask& task, const v1::RunResult& run, FileBuffer& file) {
  WOLFF_ASSIGN_OR_RETURN(const std::vector<std::string> columns, task.ColumnsOf(run));
  const std::string names = absl::StrJoin(
      columns, ", ", [](std::string* out, const std::string& name) { *out += JsonString(name); });
  file.Append(", \"series\": [");
  for (int chain = 0; chain < run.chains(); ++chain) {
    file.Append(absl::StrCat(chain == 0 ? "" : ",", "\n{\"chain\": ", chain, ", \"columns\": [",
                             names, "], \"data\": ["));
    WOLFF_RETURN_IF_ERROR(WriteJsonRows(task, run, chain, file));
    file.Append("]}");
    WOLFF_RETURN_IF_ERROR(file.Drain());
  }
  file.Append("]");
  return absl::OkStatus();
}

}  // namespace

absl::Status WriteJson(const ExportTask& task, FileBuffer& file) {
  file.Append(absl::StrCat("{\"format_version\": ", kExportVersion,
                           ",\n\"job\": ", OpenJsonObject(task.job), "},\n\"runs\": ["));
  std::string_view separator = "\n";
  const auto write_run = [&](const v1::RunResult& run) {
    file.Append(std::exchange(separator, ",\n"));
    file.Append(OpenJsonObject(run));
    if (task.with_series) WOLFF_RETURN_IF_ERROR(WriteJsonSeries(task, run, file));
    file.Append("}");
    return file.Drain();
  };
  WOLFF_RETURN_IF_ERROR(task.ForEachRun(write_run));
  file.Append("]}\n");
  return absl::OkStatus();
}

}  // namespace wolff::server
