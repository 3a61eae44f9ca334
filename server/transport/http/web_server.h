#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/auth/authenticator.h"
#include "server/auth/caller.h"
#include "server/base/address.h"
#include "server/transport/api/api.h"

namespace wolff::server {

struct WebOptions {
  Address address;
  // PEM files; plain HTTP if empty.
  std::string tls_cert;
  std::string tls_key;
  // The page's address as browsers see it, such as "https://wolff.example.org", where that is not
  // `address`: behind a proxy, or under another name.
  std::string public_url;
};

// Serves the web page, and the API as JSON, until it is destroyed. Thread-safe.
class WebServer {
 public:
  // `api` and `authenticator` must outlive the server.
  static absl::StatusOr<std::unique_ptr<WebServer>> Start(const WebOptions& options, Api& api,
                                                          const Authenticator& authenticator);
  virtual ~WebServer() = default;

  // As bound.
  virtual Address address() const = 0;

  // The page's address, with a code that logs in as `caller` once, within a few minutes.
  virtual std::string CreateLink(const Caller& caller) = 0;

  // Whether a page is open, or a link about to be. A private server must not idle out meanwhile.
  virtual bool InUse() const = 0;
};

}  // namespace wolff::server
