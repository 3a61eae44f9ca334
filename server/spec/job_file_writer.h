#pragma once

#include <string>

#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// A job file from which ParseSpec reads exactly this spec. It names uploaded tables by their ids.
std::string WriteJobFile(const v1::JobSpec& spec);

}  // namespace wolff::server
