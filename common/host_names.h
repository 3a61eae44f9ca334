#pragma once

#include <cstdlib>

namespace wolff {

// gRPC's own resolver knows only DNS and /etc/hosts, and not mDNS, NIS or LDAP. Call this before
// any thread starts.
inline void ResolveHostsAsTheSystemDoes() { setenv("GRPC_DNS_RESOLVER", "native", /*replace=*/0); }

}  // namespace wolff
