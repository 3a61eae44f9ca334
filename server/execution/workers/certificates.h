#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace wolff::server {

// The certificates in a PEM file, without any private key that it also holds. An error starts with
// `key`, the setting that named the file.
absl::StatusOr<std::string> ReadCertificates(const std::string& key, const std::string& path);

// Whether the first certificate of this PEM text is its own authority.
bool IsSelfSigned(const std::string& pem);

}  // namespace wolff::server
