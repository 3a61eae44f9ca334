#include "server/base/address.h"

#include <netdb.h>
#include <netinet/in.h>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "server/base/machine.h"
#include "server/base/text.h"

namespace wolff::server {
namespace {

bool IsLoopbackSocket(const sockaddr& address) {
  if (address.sa_family == AF_INET) {
    return ntohl(reinterpret_cast<const sockaddr_in&>(address).sin_addr.s_addr) >> 24 == 127;
  }
  return address.sa_family == AF_INET6 &&
         IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<const sockaddr_in6&>(address).sin6_addr);
}

}  // namespace

absl::StatusOr<Address> Address::Parse(std::string_view text) {
  const size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  int port = 0;
  if (colon == text.npos || host.empty() || host == "unix" ||
      host.find_first_of(bracketed ? "[]/, " : "[]/, :") != host.npos ||
      !absl::SimpleAtoi(std::string(text.substr(colon + 1)), &port) || port < 0 || port > 65535) {
    return absl::InvalidArgumentError(absl::StrCat(
        "must be HOST:PORT, such as 127.0.0.1:7600 or [::]:7600, but is ", JsonString(text)));
  }
  return Address{std::string(host), port};
}

std::string Address::ToString() const {
  return host.find(':') == host.npos ? absl::StrCat(host, ":", port)
                                     : absl::StrCat("[", host, "]:", port);
}

Address Address::SeenFromOutside() const {
  return {host == "0.0.0.0" || host == "::" ? HostName() : host, port};
}

bool Address::IsLoopback() const {
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, nullptr, &found) != 0) return false;
  bool loopback = true;
  for (const addrinfo* entry = found; entry != nullptr; entry = entry->ai_next) {
    loopback &= IsLoopbackSocket(*entry->ai_addr);
  }
  freeaddrinfo(found);
  return loopback;
}

}  // namespace wolff::server
