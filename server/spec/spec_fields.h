#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "server/spec/setting.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

// Reads a setting with a standard key into its field of the spec, as the field's type asks, so a
// new field of JobSpec needs no code here. Errors and warnings do not name the setting's place.
absl::Status SetSpecField(const Setting& setting, v1::JobSpec& spec,
                          std::vector<std::string>& warnings);

}  // namespace wolff::server
