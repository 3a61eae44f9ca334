#include "server/http/web_server.h"

#include <unistd.h>

#include <array>
#include <climits>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "server/http/listener.h"
#include "server/http/routes.h"
#include "server/http/site_guard.h"
#include "storage/status_macros.h"

namespace wolff::server {
namespace {

std::string MachineName() {
  std::array<char, HOST_NAME_MAX + 1> name{};
  return gethostname(name.data(), HOST_NAME_MAX) == 0 ? name.data() : "localhost";
}

class RunningWebServer final : public WebServer {
 public:
  RunningWebServer(const WebOptions& options, Api& api, const Authenticator& authenticator)
      : host_(HostOf(options.address)),
        public_url_(absl::StripSuffix(options.public_url, "/")),
        secure_(!options.tls_cert.empty()),
        routes_(api, authenticator, SiteGuard({host_, MachineName()}, public_url_, secure_)) {}

  absl::Status Listen(const WebOptions& options, int port) {
    if (secure_) WOLFF_RETURN_IF_ERROR(listener_.UseTls(options.tls_cert, options.tls_key));
    routes_.AddTo(listener_);
    WOLFF_ASSIGN_OR_RETURN(port_, listener_.Start(host_, port));
    return absl::OkStatus();
  }

  std::string address() const override { return absl::StrCat(host_, ":", port_); }

  // The code follows a #, so that it reaches no log and no Referer.
  std::string CreateLink(const Caller& caller) override {
    return absl::StrCat(Url(), "/#code=", routes_.IssueLoginCode(caller));
  }

  bool InUse() const override { return routes_.InUse(); }

 private:
  std::string Url() const {
    if (!public_url_.empty()) return public_url_;
    const bool everywhere = host_ == "0.0.0.0" || host_ == "[::]";
    return absl::StrCat(secure_ ? "https://" : "http://", everywhere ? MachineName() : host_, ":",
                        port_);
  }

  const std::string host_;
  const std::string public_url_;
  const bool secure_;
  int port_ = 0;
  Routes routes_;
  // Last, so that it stops before the routes go.
  Listener listener_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<WebServer>> WebServer::Start(const WebOptions& options, Api& api,
                                                            const Authenticator& authenticator) {
  const size_t host_length = HostOf(options.address).size();
  int port = 0;
  if (host_length == 0 || host_length == options.address.size() ||
      !absl::SimpleAtoi(options.address.substr(host_length + 1), &port) || port < 0 ||
      port > 65535) {
    return absl::InvalidArgumentError(
        absl::StrCat("http: must be HOST:PORT, but is \"", options.address, "\""));
  }
  if (!options.public_url.empty() && !absl::StartsWith(options.public_url, "http://") &&
      !absl::StartsWith(options.public_url, "https://")) {
    return absl::InvalidArgumentError("http_url: must start with https:// or http://");
  }
  auto server = std::make_unique<RunningWebServer>(options, api, authenticator);
  WOLFF_RETURN_IF_ERROR(server->Listen(options, port));
  return server;
}

}  // namespace wolff::server
