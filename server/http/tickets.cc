#include "server/http/tickets.h"

#include <openssl/rand.h>

#include <cstdlib>

#include "absl/strings/escaping.h"

namespace wolff::server {

std::string NewSecret() {
  std::string bytes(32, '\0');
  if (RAND_bytes(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size()) != 1) std::abort();
  return absl::WebSafeBase64Escape(bytes);
}

}  // namespace wolff::server
