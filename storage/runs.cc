#include "storage/runs.h"

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "storage/codec.h"
#include "storage/connection.h"
#include "storage/job_filter.h"

namespace wolff::storage {
namespace {

RunKey ReadRunKey(Row& row) { return {.job = row.Int(), .run = static_cast<int>(row.Int())}; }

RunRow ReadRun(Row& row) {
  return {.key = ReadRunKey(row),
          .size = row.Bytes(),
          .temperature = row.Real(),
          .field = row.Real(),
          .memory_bytes = row.Int(),
          .weight = row.Real(),
          .goal = row.Int(),
          .extended = row.Int() != 0,
          .open_chains = static_cast<int>(row.Int()),
          .failure = row.Bytes(),
          .samples = row.Int(),
          .cpu_seconds = row.Real(),
          .program_version = row.Bytes(),
          .instruction_set = row.Bytes(),
          .choices = {static_cast<int>(row.Int()), static_cast<int>(row.Int())},
          .needed_samples = row.Real()};
}

}  // namespace

absl::Status SaveRun(Connection& connection, const RunRow& run) {
  return connection.Execute(
      "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      {run.key.job, run.key.run, run.size, run.temperature, run.field, run.memory_bytes, run.weight,
       run.goal, int64_t{run.extended}, run.open_chains, run.failure, run.samples, run.cpu_seconds,
       run.program_version, run.instruction_set, run.choices.settings, run.choices.columns,
       run.needed_samples});
}

absl::Status SetChoices(Connection& connection, RunKey key, ChoiceNumbers choices) {
  return connection.Execute(
      "UPDATE runs SET settings_choice = ?, columns_choice = ? WHERE job = ? AND run = ?",
      {choices.settings, choices.columns, key.job, key.run});
}

absl::StatusOr<RunRow> LoadRun(Connection& connection, RunKey key) {
  WOLFF_ASSIGN_OR_RETURN(std::vector<RunRow> runs,
                         connection.QueryAll("SELECT * FROM runs WHERE job = ? AND run = ?",
                                             {key.job, key.run}, ReadRun));
  if (runs.empty()) {
    return absl::NotFoundError(absl::StrCat("there is no run ", key.run, " of job ", key.job));
  }
  return std::move(runs[0]);
}

absl::StatusOr<std::vector<RunRow>> LoadRuns(Connection& connection, int64_t job) {
  return connection.QueryAll("SELECT * FROM runs WHERE job = ? ORDER BY run", {job}, ReadRun);
}

absl::StatusOr<std::vector<RunKey>> FindRuns(Connection& connection, const RunFilter& filter,
                                             RunKey first, int64_t limit) {
  // CROSS JOIN keeps `runs` the outer loop, whose key is the order wanted, so nothing is sorted.
  QueryBuilder query = {"SELECT job, run FROM runs CROSS JOIN jobs ON jobs.id = job"};
  query.Add("WHERE job <= ? AND (job < ? OR run >= ?) AND runs.samples > 0",
            {first.job, first.job, first.run});
  query.Add("AND temperature BETWEEN ? AND ? AND field BETWEEN ? AND ?",
            {filter.temperature.min, filter.temperature.max, filter.field.min, filter.field.max});
  if (!filter.size.empty()) query.Add("AND size = ?", {filter.size});
  if (filter.dimensions > 0) {
    query.Add("AND length(size) - length(replace(size, 'x', '')) + 1 = ?", {filter.dimensions});
  }
  AddJobFilter(filter.job, query);
  query.Add("ORDER BY job DESC, run LIMIT ?", {limit});
  return connection.QueryAll(query.sql, query.arguments, ReadRunKey);
}

absl::Status SaveResult(Connection& connection, RunKey key, std::string_view result) {
  return connection.Execute("INSERT OR REPLACE INTO results VALUES (?, ?, ?)",
                            {key.job, key.run, Blob{Seal(result)}});
}

absl::StatusOr<std::string> LoadResult(Connection& connection, RunKey key) {
  std::string blob;
  WOLFF_RETURN_IF_ERROR(connection.Query("SELECT data FROM results WHERE job = ? AND run = ?",
                                         {key.job, key.run},
                                         [&](Row& row) { blob = row.Bytes(); }));
  return std::string(Unseal(blob).value_or(""));
}

absl::Status DeleteResult(Connection& connection, RunKey key) {
  return connection.Execute("DELETE FROM results WHERE job = ? AND run = ?", {key.job, key.run});
}

}  // namespace wolff::storage
