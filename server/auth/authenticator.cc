#include "server/auth/authenticator.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

namespace wolff::server {

absl::Status RevokedError() {
  return absl::UnauthenticatedError(
      "the token has been revoked: ask the server's administrator for a new one");
}

std::string_view BearerToken(std::string_view header) {
  constexpr absl::string_view kScheme = "bearer ";
  const absl::string_view text(header.data(), header.size());
  if (!absl::StartsWithIgnoreCase(text, kScheme)) return {};
  const absl::string_view token = absl::StripAsciiWhitespace(text.substr(kScheme.size()));
  return {token.data(), token.size()};
}

}  // namespace wolff::server
