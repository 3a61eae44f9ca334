#pragma once

// What wolffd does instead of serving. Each returns a text for the administrator.

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace wolff::server {

// Writes tls/cert.pem and tls/key.pem in the data directory, unless one of them is there.
absl::StatusOr<std::string> WriteCertificate(const std::string& data_dir,
                                             const std::vector<std::string>& hosts);

absl::StatusOr<std::string> RestoreBackup(const std::string& data_dir, const std::string& backup);

}  // namespace wolff::server
