#pragma once

#include "absl/status/statusor.h"
#include "wolff/v1/input.pb.h"

namespace wolff::server {

// The whole of the ParseSpec call. It only reads: defaults and checks of the job as a whole are
// PlanJob's. An error is INVALID_ARGUMENT, and starts with the key at fault and a colon.
//
// A setting's key is a job-file key or an alias of one, in any case, with hyphens or underscores.
// Parameters come as the table "parameters", as "parameters.NAME", or as "parameter" with the text
// "h=0.1,0.2" or a list of such texts. A list among components sweeps that one.
// A null leaves a key unset.
absl::StatusOr<v1::ParseSpecResponse> ParseSpec(const v1::ParseSpecRequest& request);

}  // namespace wolff::server
