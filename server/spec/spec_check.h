#pragma once

#include "absl/status/status.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// The checks of a job as a whole, which the engine cannot make from one run: its sweep, stops,
// labels and limits. The spec has its defaults.
absl::Status CheckSpec(const v1::JobSpec& spec);

// Checks the name, tags, notes and priority alone, as UpdateJob must after changing them.
absl::Status CheckLabels(const v1::JobSpec& spec);

// The error does not name a key.
absl::Status CheckSpecBytes(const v1::JobSpec& spec);

}  // namespace wolff::server
