#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace wolff::server {

// Where to listen.
struct Address {
  // An IPv6 address has no brackets here.
  std::string host;
  // 0 picks a free one.
  int port = 0;

  // Reads "HOST:PORT" or "[IPV6]:PORT".
  static absl::StatusOr<Address> Parse(std::string_view text);
  std::string ToString() const;
  // With the machine's name in place of a host that stands for all its addresses.
  Address SeenFromOutside() const;
  // Whether the host resolves, and to loopback addresses alone.
  bool IsLoopback() const;
};

}  // namespace wolff::server
