#pragma once

#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "wolff/v1/job.pb.h"

namespace wolff::server {

// The keys of a spec that are set, are not swept, and say what is simulated and with which move,
// each with its value as text.
std::vector<std::pair<std::string, std::string>> SystemSettings(const v1::JobSpec& spec);

// Such as "64x64".
std::string SizeText(const v1::RunPoint& point);

// For the number of a run or a chain: INVALID_ARGUMENT unless 0 <= index < count.
absl::Status CheckIndex(const char* field, int64_t index, int64_t count);

}  // namespace wolff::server
