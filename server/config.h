#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "server/base/address.h"
#include "server/base/log.h"
#include "server/execution/workers/options.h"
#include "server/service/backend.h"

namespace wolff::server {

// Settings() describes each of these.
struct Config {
  std::string data_dir;
  std::optional<Address> listen;
  std::optional<Address> http;
  std::string http_url;
  std::optional<Address> metrics;
  std::string tls_cert;
  std::string tls_key;
  bool allow_plaintext = false;

  int threads = 0;
  int64_t memory_bytes = 0;
  double slice_seconds = 1;
  std::optional<int64_t> min_free_disk_bytes;
  UserLimits limits;
  // 0 for never.
  double idle_exit_seconds = 0;

  ClusterOptions cluster;

  LogLevel log_level = LogLevel::kInfo;
  LogFormat log_format = LogFormat::kText;
};

// With the defaults that depend on the machine and the environment.
Config DefaultConfig();

// A key of the configuration file. With hyphens for its underscores, it is also a flag.
struct Setting {
  const char* key;
  // For the help. A switch has none. In a file, a FILE or DIR is relative to that file.
  const char* value_name;
  const char* help;
  absl::Status (*apply)(const std::string& text, Config& config);
};

std::span<const Setting> Settings();

// An error starts with the key and a colon.
absl::Status ApplySetting(const Setting& setting, const std::string& text, Config& config);
// Reads TOML. A key in a table, such as [log] level, is the setting log_level.
absl::Status ApplyConfigFile(const std::string& path, Config& config);

// The checks that involve more than one setting.
absl::Status CheckConfig(const Config& config);

}  // namespace wolff::server
