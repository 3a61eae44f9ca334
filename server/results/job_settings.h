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

// INVALID_ARGUMENT, led by `key`, unless the job has a run with this index.
absl::Status CheckRunIndex(const v1::Job& job, int run, const std::string& key);

}  // namespace wolff::server
