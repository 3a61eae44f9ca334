#pragma once

#include <string>

#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// For a spec that PlanJob returned, a job file from which ParseSpec reads exactly that spec. It
// names uploaded tables by their ids.
std::string WriteJobFile(const v1::JobSpec& spec);

}  // namespace wolff::server
