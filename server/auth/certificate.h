#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace wolff::server {

// PEM text.
struct TlsIdentity {
  std::string certificate;
  std::string key;
};

// A self-signed certificate for these host names and IP addresses, good for ten years.
absl::StatusOr<TlsIdentity> MakeCertificate(const std::vector<std::string>& hosts);

// Reads the two files, and checks that they belong together.
absl::StatusOr<TlsIdentity> LoadTlsIdentity(const std::string& certificate_path,
                                            const std::string& key_path);

}  // namespace wolff::server
