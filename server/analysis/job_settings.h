#pragma once

#include <string>

#include "absl/status/status.h"
#include "wolff/v1/job.pb.h"

namespace wolff::server {

// Such as "64x64".
std::string SizeText(const v1::RunPoint& point);

// For the number of a run or a chain: INVALID_ARGUMENT unless 0 <= index < count.
absl::Status CheckIndex(const char* field, int64_t index, int64_t count);

}  // namespace wolff::server
