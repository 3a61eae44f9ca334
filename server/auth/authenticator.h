#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "server/auth/caller.h"

namespace wolff::server {

// Turns tokens into callers. Thread-safe.
class Authenticator {
 public:
  virtual ~Authenticator() = default;

  // UNAUTHENTICATED, with the remedy, if the token is empty, unknown or revoked.
  virtual absl::StatusOr<Caller> Authenticate(std::string_view token) const = 0;
};

// What a revoked caller is told.
absl::Status RevokedError();

// The token in an authorization header ("Bearer TOKEN"); empty if there is none.
std::string_view BearerToken(std::string_view header);

}  // namespace wolff::server
