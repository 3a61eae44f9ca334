#pragma once

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "server/spec/setting.h"

namespace wolff::server {

// Reads a job file as it was saved, into settings in the order of its lines. The file is TOML,
// except that a value may be left unquoted as it would be after a flag: size = 64x64.
absl::StatusOr<std::vector<Setting>> ReadJobFile(std::string_view bytes);

}  // namespace wolff::server
