#pragma once

// What a job will cost in disk and time, and the warnings about that.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "server/spec/job_plan.h"
#include "storage/jobs.h"

namespace wolff::server {

// Roughly all that it will store. Nothing if only a target error limits its series.
std::optional<int64_t> ForecastDiskBytes(const JobPlan& plan);

// Before it starts, and then from what it has done so far.
std::vector<std::string> CostWarnings(const JobPlan& plan);
std::vector<std::string> CostWarnings(const storage::JobRow& job, const v1::JobSpec& spec);

}  // namespace wolff::server
