#pragma once

#include "server/analysis/source.h"
#include "server/service/handlers.h"

namespace wolff::server {

// The database, as the analyses and exports of one call read it.
class StoredResults : public ResultSource {
 public:
  explicit StoredResults(Call call) : call_(call) {}

  absl::StatusOr<v1::Job> GetJob(const std::string& job_id) override;
  absl::Status ForEachRun(const v1::Job& job, std::span<const int> runs, RunVisitor visit) override;
  absl::StatusOr<RunDescription> GetPlan(const v1::Job& job, int run) override;
  absl::Status ForEachChunk(const v1::Job& job, int run, int chain, ChunkVisitor visit) override;
  absl::Status CheckCaller() override { return call_.context.Check(); }

 private:
  const Call call_;
};

}  // namespace wolff::server
