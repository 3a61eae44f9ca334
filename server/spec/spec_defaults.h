#pragma once

#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// Puts choices and formulas in their standard spelling, and fills in the defaults that do not
// depend on the model. It takes any spec, and changes nothing the second time.
void ApplySpecDefaults(v1::JobSpec& spec);

}  // namespace wolff::server
