#include "storage/jobs.h"

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "storage/codec.h"
#include "storage/connection.h"
#include "storage/job_filter.h"

namespace wolff::storage {
namespace {

constexpr char kSelectJobs[] =
    "SELECT id, owner, model, lattice, runs, create_time, state, epoch, message, finish_time,"
    " finished_runs, failed_runs, samples, cpu_seconds, stored_bytes, fraction, pruning,"
    " series_bytes, forecast_weight, forecast_seconds, missing_runs FROM jobs";

JobRow ReadJob(Row& row) {
  return {.id = row.Int(),
          .owner = row.Bytes(),
          .model = row.Bytes(),
          .lattice = row.Bytes(),
          .runs = static_cast<int>(row.Int()),
          .create_time = row.Int(),
          .state = static_cast<JobState>(row.Int()),
          .epoch = row.Int(),
          .message = row.Bytes(),
          .finish_time = row.Int(),
          .finished_runs = static_cast<int>(row.Int()),
          .failed_runs = static_cast<int>(row.Int()),
          .samples = row.Int(),
          .cpu_seconds = row.Real(),
          .stored_bytes = row.Int(),
          .fraction = row.Real(),
          .pruning = row.Int() != 0,
          .series_bytes = row.Int(),
          .forecast_weight = row.Real(),
          .forecast_seconds = row.Real(),
          .missing_runs = static_cast<int>(row.Int())};
}

int64_t StateCode(JobState state) { return static_cast<int64_t>(state); }

}  // namespace

void AddJobFilter(const JobFilter& filter, QueryBuilder& query) {
  int64_t states = filter.states.empty() ? ~0 : 0;
  for (JobState state : filter.states) states |= 1 << StateCode(state);
  query.Add("AND (1 << jobs.state) & ?", {states & ~(1 << StateCode(JobState::kDeleted))});
  if (!filter.owner.empty()) query.Add("AND jobs.owner = ?", {filter.owner});
  if (!filter.lattice.empty()) query.Add("AND jobs.lattice = ?", {filter.lattice});
  if (!filter.models.empty()) {
    query.Add("AND (0", {});
    for (const std::string& model : filter.models) query.Add("OR jobs.model = ?", {model});
    query.Add(")", {});
  }
  if (!filter.name.empty()) query.Add("AND instr(lower(jobs.name), lower(?))", {filter.name});
  if (!filter.tag.empty()) {
    query.Add("AND jobs.id IN (SELECT job FROM tags WHERE tag = ?)", {filter.tag});
  }
}

absl::Status InsertJob(Connection& connection, JobRow& job) {
  WOLFF_ASSIGN_OR_RETURN(
      job.id, connection.QueryInt("INSERT INTO jobs (owner, model, lattice, runs, create_time)"
                                  " VALUES (?, ?, ?, ?, ?) RETURNING id",
                                  {job.owner, job.model, job.lattice, job.runs, job.create_time}));
  return SaveJob(connection, job);
}

absl::Status SaveJob(Connection& connection, const JobRow& job) {
  return connection.Execute(
      "UPDATE jobs SET state = ?, epoch = ?, message = ?, finish_time = ?, finished_runs = ?,"
      " failed_runs = ?, samples = ?, cpu_seconds = ?, stored_bytes = ?, fraction = ?,"
      " pruning = ?, series_bytes = ?, forecast_weight = ?, forecast_seconds = ?, missing_runs = ?"
      " WHERE id = ?",
      {StateCode(job.state), job.epoch, job.message, job.finish_time, job.finished_runs,
       job.failed_runs, job.samples, job.cpu_seconds, job.stored_bytes, job.fraction,
       int64_t{job.pruning}, job.series_bytes, job.forecast_weight, job.forecast_seconds,
       job.missing_runs, job.id});
}

absl::StatusOr<JobRow> LoadJob(Connection& connection, int64_t id) {
  WOLFF_ASSIGN_OR_RETURN(
      std::vector<JobRow> jobs,
      connection.QueryAll(absl::StrCat(kSelectJobs, " WHERE id = ?"), {id}, ReadJob));
  if (jobs.empty() || jobs[0].state == JobState::kDeleted) {
    return absl::NotFoundError(absl::StrCat("there is no job ", id));
  }
  return std::move(jobs[0]);
}

absl::StatusOr<std::vector<JobRow>> ListJobs(Connection& connection, const JobFilter& filter,
                                             int64_t first_id, int64_t limit) {
  QueryBuilder query = {kSelectJobs};
  query.Add("WHERE id <= ?", {first_id});
  AddJobFilter(filter, query);
  query.Add("ORDER BY id DESC LIMIT ?", {limit});
  return connection.QueryAll(query.sql, query.arguments, ReadJob);
}

absl::StatusOr<std::vector<int64_t>> JobsInState(Connection& connection, JobState state) {
  return connection.QueryAll<int64_t>("SELECT id FROM jobs WHERE state = ? ORDER BY id",
                                      {StateCode(state)}, [](Row& row) { return row.Int(); });
}

absl::StatusOr<int64_t> CountUnfinishedRuns(Connection& connection, std::string_view owner) {
  return connection.QueryInt(
      "SELECT sum(runs - finished_runs) FROM jobs WHERE state IN (?, ?) AND owner = ?",
      {StateCode(JobState::kActive), StateCode(JobState::kPaused), owner});
}

absl::Status SaveSpec(Connection& connection, int64_t id, std::string_view spec,
                      std::string_view name, const std::vector<std::string>& tags) {
  WOLFF_RETURN_IF_ERROR(
      connection.Execute("INSERT OR REPLACE INTO specs VALUES (?, ?)", {id, Blob{Seal(spec)}}));
  WOLFF_RETURN_IF_ERROR(connection.Execute("UPDATE jobs SET name = ? WHERE id = ?", {name, id}));
  WOLFF_RETURN_IF_ERROR(connection.Execute("DELETE FROM tags WHERE job = ?", {id}));
  for (const std::string& tag : tags) {
    WOLFF_RETURN_IF_ERROR(
        connection.Execute("INSERT OR IGNORE INTO tags VALUES (?, ?)", {id, tag}));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> LoadSpec(Connection& connection, int64_t id) {
  std::string blob;
  WOLFF_RETURN_IF_ERROR(connection.Query("SELECT data FROM specs WHERE job = ?", {id},
                                         [&](Row& row) { blob = row.Bytes(); }));
  WOLFF_ASSIGN_OR_RETURN(const std::string_view spec, Unseal(blob));
  return std::string(spec);
}

absl::Status RememberRequest(Connection& connection, std::string_view owner,
                             std::string_view request, int64_t id) {
  return connection.Execute("INSERT INTO requests VALUES (?, ?, ?)", {owner, request, id});
}

absl::StatusOr<int64_t> FindRequest(Connection& connection, std::string_view owner,
                                    std::string_view request) {
  return connection.QueryInt("SELECT job FROM requests WHERE owner = ? AND request = ?",
                             {owner, request});
}

}  // namespace wolff::storage
