#pragma once

#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/run/plan.h"
#include "wolff/v1/results.pb.h"

namespace wolff::server {

// The stored results, as one call of an analysis or an export reads them. A visitor may be slow
// and may call the source again, so no lock or transaction is held while it runs. Its first error
// ends the visit and is returned.
class ResultSource {
 public:
  using RunVisitor = absl::FunctionRef<absl::Status(const v1::RunResult&)>;
  using ChunkVisitor = absl::FunctionRef<absl::Status(std::span<const std::vector<double>>)>;

  virtual ~ResultSource() = default;

  // NOT_FOUND if there is no such job.
  virtual absl::StatusOr<v1::Job> GetJob(const std::string& job_id) = 0;
  // Visits the whole result of each of these runs, or of all the job's runs in order if there are
  // none. The indices are valid.
  virtual absl::Status ForEachRun(const v1::Job& job, std::span<const int> runs,
                                  RunVisitor visit) = 0;
  virtual absl::StatusOr<RunDescription> GetPlan(const v1::Job& job, int run) = 0;
  // Visits a chain's committed samples in order, with every column, a few megabytes at a time.
  virtual absl::Status ForEachChunk(const v1::Job& job, int run, int chain, ChunkVisitor visit) = 0;
  // An error once the caller has gone or the server is stopping. Asked often.
  virtual absl::Status CheckCaller() = 0;
};

}  // namespace wolff::server
