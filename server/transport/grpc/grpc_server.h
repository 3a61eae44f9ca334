#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/auth/authenticator.h"
#include "server/auth/certificate.h"
#include "server/base/address.h"
#include "server/transport/api/api.h"

namespace grpc {
class Service;
}

namespace wolff::server {

// Serves the API, health and reflection over gRPC, until it is destroyed.
class GrpcServer {
 public:
  struct Options {
    // Whoever can reach this socket is `socket_owner`.
    std::string socket_path;
    Caller socket_owner;
    // Every call that comes by TCP needs a token.
    std::optional<Address> listen;
    std::optional<TlsIdentity> tls;
    // Services of the package wolff.v1, which check their own callers.
    std::vector<grpc::Service*> more_services;
  };

  // The arguments must outlive the server.
  static absl::StatusOr<std::unique_ptr<GrpcServer>> Start(const Options& options, Api& api,
                                                           const Authenticator& authenticator);
  // Gives calls a moment to end, and then cancels them.
  virtual ~GrpcServer() = default;

  // As bound.
  virtual std::optional<Address> address() const = 0;
};

}  // namespace wolff::server
