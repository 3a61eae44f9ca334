#include "engine/run/plan.h"

#include "common/status_macros.h"
#include "engine/run/prepare.h"

namespace wolff {

absl::StatusOr<ResolvedRun> Resolve(const RunConfig& config) {
  return internal::ResolveBuiltIn(config);
}

absl::StatusOr<RunDescription> DescribeRun(const RunConfig& config, const ResolvedRun& resolved) {
  WOLFF_ASSIGN_OR_RETURN(internal::PreparedRun run, internal::PrepareBuiltIn(config, &resolved));
  return std::move(run.description);
}

absl::StatusOr<RunDescription> PlanRun(const RunConfig& config) {
  WOLFF_ASSIGN_OR_RETURN(internal::PreparedRun run, internal::PrepareBuiltIn(config, nullptr));
  return std::move(run.description);
}

}  // namespace wolff
