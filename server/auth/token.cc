#include "server/auth/token.h"

#include <openssl/rand.h>
#include <openssl/sha.h>

#include <cstdlib>

#include "absl/strings/escaping.h"
#include "server/base/log.h"

namespace wolff::server {

std::string NewSecret() {
  std::string secret(24, '\0');
  if (RAND_bytes(reinterpret_cast<unsigned char*>(secret.data()), secret.size()) != 1) {
    Log(LogLevel::kError, "the system has no random numbers to make a token from");
    std::abort();
  }
  return absl::BytesToHexString(secret);
}

std::string HashToken(std::string_view token) {
  std::string hash(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(),
         reinterpret_cast<unsigned char*>(hash.data()));
  return hash;
}

}  // namespace wolff::server
