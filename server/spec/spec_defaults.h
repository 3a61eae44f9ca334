#pragma once

#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// The fields of JobSpec that hold one word out of a fixed set.
inline constexpr const char* kChoiceKeys[] = {
    "model", "lattice", "random_field_distribution", "kernel",
    "move",  "start",   "correlation_axis",          "target_observable"};

// Puts choices and formulas in their standard spelling, and fills in the defaults that do not
// depend on the model. It takes any spec, and changes nothing the second time.
void ApplySpecDefaults(v1::JobSpec& spec);

}  // namespace wolff::server
