#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/config.h"

namespace wolff::server {

// What wolffd is asked to do: serve, unless one of the last three is set.
struct CommandLine {
  Config config;
  // The help or the version.
  std::string text_to_print;
  std::vector<std::string> certificate_hosts;
  std::optional<std::string> backup_to_restore;
};

// Flags override the configuration file. The config has not yet been through CheckConfig.
absl::StatusOr<CommandLine> ParseCommandLine(int argc, const char* const* argv);

}  // namespace wolff::server
