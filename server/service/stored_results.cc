#include "server/service/stored_results.h"

#include "common/status_macros.h"
#include "server/execution/jobs/result_store.h"
#include "server/execution/jobs/stored_job.h"
#include "server/service/job_view.h"

namespace wolff::server {

absl::StatusOr<v1::Job> StoredResults::GetJob(const std::string& job_id) {
  return ReadWholeJob(call_.backend, job_id);
}

absl::Status StoredResults::ForEachRun(const v1::Job& job, std::span<const int> runs,
                                       RunVisitor visit) {
  WOLFF_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(job.id()));
  const int count = runs.empty() ? job.progress().runs() : runs.size();
  for (int i = 0; i < count; ++i) {
    WOLFF_RETURN_IF_ERROR(CheckCaller());
    WOLFF_ASSIGN_OR_RETURN(const v1::RunResult result,
                           ReadRunResult(call_.backend, job, {id, runs.empty() ? i : runs[i]}));
    WOLFF_RETURN_IF_ERROR(visit(result));
  }
  return absl::OkStatus();
}

absl::StatusOr<RunDescription> StoredResults::GetPlan(const v1::Job& job, int run) {
  WOLFF_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(job.id()));
  return call_.backend.results.Describe(job.spec(), {id, run});
}

absl::Status StoredResults::ForEachChunk(const v1::Job& job, int run, int chain,
                                         ChunkVisitor visit) {
  WOLFF_ASSIGN_OR_RETURN(const int64_t id, ParseJobId(job.id()));
  return call_.backend.results.ForEachChunk(
      {id, run, chain}, {}, [&](int64_t, std::span<const std::vector<double>> columns) {
        WOLFF_RETURN_IF_ERROR(CheckCaller());
        return visit(columns);
      });
}

}  // namespace wolff::server
