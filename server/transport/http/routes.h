#pragma once

#include <httplib.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/auth/authenticator.h"
#include "server/transport/api/api.h"
#include "server/transport/http/site_guard.h"
#include "server/transport/http/tickets.h"

namespace wolff::server {

// What each URL does; docs/web.md lists them. Thread-safe.
class Routes {
 public:
  Routes(Api& api, const Authenticator& authenticator, SiteGuard guard);

  void AddTo(httplib::Server& server);
  std::string IssueLoginCode(const Caller& caller);
  bool InUse() const;

 private:
  // A request, and the means to read its body once it has been let in.
  struct Post {
    const httplib::Request& request;
    const httplib::ContentReader& reader;
  };

  struct PendingCall {
    Caller caller;
    std::string method;
    std::shared_ptr<const google::protobuf::Message> request;
  };

  absl::Status HandleGet(const httplib::Request& request, httplib::Response& response);
  absl::Status HandlePost(const Post& post, httplib::Response& response);
  absl::StatusOr<Caller> Identify(const std::string& bearer);
  absl::Status LogIn(const Post& post, httplib::Response& response);
  absl::StatusOr<PendingCall> ReadCall(const Caller& caller, const std::string& method,
                                       const Post& post);
  absl::Status Answer(const PendingCall& call, httplib::Response& response);
  void StreamLines(const PendingCall& call, httplib::Response& response);
  absl::Status OfferDownload(const PendingCall& call, httplib::Response& response);
  absl::Status SendDownload(const std::string& ticket, httplib::Response& response);
  void NoteUse();

  Api& api_;
  const Authenticator& authenticator_;
  const SiteGuard guard_;
  Tickets<Caller> login_codes_{absl::Minutes(5)};
  Tickets<Caller> sessions_{absl::Hours(30 * 24)};
  Tickets<PendingCall> downloads_{absl::Minutes(1)};
  std::atomic<int64_t> in_use_until_ = 0;
};

}  // namespace wolff::server
