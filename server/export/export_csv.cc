// One table with one header line, as RFC 4180 quotes it. Provenance is in the columns of each row.

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "common/csv.h"
#include "common/status_macros.h"
#include "proto/json.h"
#include "server/export/export_formats.h"

namespace wolff::server {
namespace {

struct CsvCell {
  std::string operator()(const std::string& text) const { return CsvText(text); }
  std::string operator()(double value) const {
    return std::isfinite(value) ? JsonNumber(value) : "";
  }
  std::string operator()(auto integer) const { return absl::StrCat(integer); }
};

std::string CsvNames(const Row& row) {
  return absl::StrJoin(row, ",", [](std::string* out, const Cell& c) { *out += CsvText(c.name); });
}

std::string CsvValues(const Row& row) {
  return absl::StrJoin(
      row, ",", [](std::string* out, const Cell& c) { *out += std::visit(CsvCell(), c.value); });
}

absl::Status WriteCsvEstimates(const ExportTask& task, const ExportedNames& names,
                               FileBuffer& file) {
  const RowMaker maker(task.job, names);
  const auto row_of = [&](const v1::RunResult& run) {
    Row row = maker.Estimates(run);
    for (int r = 0; r < names.correlation_distances; ++r) {
      const v1::Estimate& estimate = r < run.correlation_function_size()
                                         ? run.correlation_function(r)
                                         : v1::Estimate::default_instance();
      row.push_back({absl::StrCat("correlation_", r), FieldOf(estimate, "mean")});
      row.push_back({absl::StrCat("correlation_", r, "_error"), FieldOf(estimate, "error")});
    }
    return row;
  };
  file.Append(CsvNames(row_of(v1::RunResult())) + "\n");
  return task.ForEachRun([&](const v1::RunResult& run) {
    file.Append(CsvValues(row_of(run)) + "\n");
    return file.Drain();
  });
}

// `places` has, for each column of the file, the series column that fills it, or -1.
absl::Status WriteCsvChain(const ExportTask& task, const v1::RunResult& run, int chain,
                           const std::string& provenance, std::span<const int> places,
                           FileBuffer& file) {
  const std::string start = absl::StrCat(provenance, ",", chain, ",");
  int64_t sample = 0;
  return task.ForEachChunk(run, chain, [&](std::span<const std::vector<double>> columns) {
    for (size_t i = 0; i < columns[0].size(); ++i) {
      file.Append(start);
      file.Append(std::to_string(task.stride * sample++));
      for (const int place : places) {
        file.Append(",");
        if (place >= 0) file.AppendNumber(columns[place][i], "");
      }
      file.Append("\n");
      WOLFF_RETURN_IF_ERROR(file.Drain());
    }
    return absl::OkStatus();
  });
}

absl::Status WriteCsvSeries(const ExportTask& task, const ExportedNames& names, FileBuffer& file) {
  const RowMaker maker(task.job, names);
  file.Append(absl::StrCat(CsvNames(maker.Provenance(v1::RunResult())), ",chain,sample,",
                           absl::StrJoin(names.columns.names(), ","), "\n"));
  return task.ForEachRun([&](const v1::RunResult& run) -> absl::Status {
    WOLFF_ASSIGN_OR_RETURN(const std::vector<std::string> columns, task.ColumnsOf(run));
    std::vector<int> places(names.columns.names().size(), -1);
    for (int c = 0; c < std::ssize(columns); ++c) places[names.columns.IndexOf(columns[c])] = c;
    const std::string provenance = CsvValues(maker.Provenance(run));
    for (int chain = 0; chain < run.chains(); ++chain) {
      WOLFF_RETURN_IF_ERROR(WriteCsvChain(task, run, chain, provenance, places, file));
    }
    return absl::OkStatus();
  });
}

}  // namespace

absl::Status WriteCsv(const ExportTask& task, FileBuffer& file) {
  WOLFF_ASSIGN_OR_RETURN(const ExportedNames names, CollectNames(task));
  return task.with_series ? WriteCsvSeries(task, names, file)
                          : WriteCsvEstimates(task, names, file);
}

}  // namespace wolff::server
