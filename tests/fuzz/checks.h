#pragma once

// What must hold for any input, besides not crashing.

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/spec/job_file_writer.h"
#include "server/spec/job_plan.h"
#include "server/spec/parse_spec.h"
#include "server/spec/text.h"
#include "tests/fuzz/require.h"

namespace wolff::server {

// A refusal fits in gRPC's metadata, names a place, and is safe to print.
inline void CheckRefusal(const absl::Status& status) {
  const std::string message(status.message());
  Require(absl::IsInvalidArgument(status) && message.size() < 2000 &&
              message.find(": ") != std::string::npos,
          status.ToString());
  for (std::string_view rest = message; !rest.empty();) {
    const char32_t character = TakeCharacter(rest);
    Require(character == '\n' || !IsControl(character), message);
  }
}

// A job that is accepted has a job file that gives the same job.
inline void CheckParseRequest(const v1::ParseSpecRequest& request) {
  const absl::StatusOr<v1::ParseSpecResponse> parsed = ParseSpec(request);
  if (!parsed.ok()) return CheckRefusal(parsed.status());
  if (!parsed->spec().edges().empty() || !parsed->spec().site_fields().empty()) return;
  const absl::StatusOr<JobPlan> plan = PlanJob(parsed->spec(), {});
  if (!plan.ok()) return CheckRefusal(plan.status());

  v1::ParseSpecRequest again;
  again.set_job_file(WriteJobFile(plan->spec));
  const absl::StatusOr<v1::ParseSpecResponse> reread = ParseSpec(again);
  Require(reread.ok(), reread.status().ToString());
  const absl::StatusOr<JobPlan> replanned = PlanJob(reread->spec(), {});
  Require(replanned.ok() && WriteJobFile(replanned->spec) == again.job_file(), again.job_file());
}

}  // namespace wolff::server
