#pragma once

#include <atomic>
#include <string>

#include "absl/status/status.h"
#include "server/auth/authenticator.h"
#include "server/transport/api/api.h"

namespace wolff::server {

// A call in progress, as its handler sees it.
class CallContext {
 public:
  CallContext(const Caller& caller, const std::string& method, const Responder& responder,
              const std::atomic<bool>& stopping)
      : caller_(caller), method_(method), responder_(responder), stopping_(stopping) {}

  const Caller& caller() const { return caller_; }

  const std::string& method() const { return method_; }

  // Reads the next part of an upload. False after the last.
  absl::StatusOr<bool> Receive(google::protobuf::Message& part) const {
    if (absl::Status status = Check(); !status.ok()) return status;
    return responder_.receive ? responder_.receive(part) : false;
  }

  // An error once the caller has gone or been revoked, or the server is stopping.
  absl::Status Check() const {
    if (stopping_) return absl::UnavailableError("the server is stopping");
    if (caller_.revoked()) return RevokedError();
    return responder_.cancelled && responder_.cancelled() ? Gone() : absl::OkStatus();
  }

  // Sends the next message of a stream.
  absl::Status Send(const google::protobuf::Message& message) const {
    if (absl::Status status = Check(); !status.ok()) return status;
    return Answer(message);
  }

  // Sends a unary call's answer. What is done must be acknowledged, even while the server stops.
  absl::Status Answer(const google::protobuf::Message& message) const {
    return responder_.send(message) ? absl::OkStatus() : Gone();
  }

 private:
  static absl::Status Gone() { return absl::CancelledError("the client has gone"); }

  const Caller& caller_;
  const std::string& method_;
  const Responder& responder_;
  const std::atomic<bool>& stopping_;
};

}  // namespace wolff::server
