#pragma once

#include <functional>
#include <string_view>

#include "absl/status/statusor.h"
#include "google/protobuf/message.h"
#include "server/auth/caller.h"

namespace wolff::server {

// A transport's end of one call.
struct Responder {
  // Takes the answer: once for a unary call, once for each message of a stream. Returns false if
  // the client has gone.
  std::function<bool(const google::protobuf::Message&)> send;
  // Whether the client has gone. A stream with nothing to send asks it often. May be empty.
  std::function<bool()> cancelled;
  // Reads the next part of an upload, and returns false after the last. May be empty.
  std::function<absl::StatusOr<bool>(google::protobuf::Message&)> receive;
};

// The calls of wolff.v1.Wolff, as every transport sees them. Permissions, revocation, the limit on
// open streams, logs and metrics are all applied behind this interface. Thread-safe.
class Api {
 public:
  virtual ~Api() = default;

  // Makes the call that service.proto names `method`, such as "GetJob", and blocks until it ends.
  // `request` is of that call's generated type; for UploadTable it is the first part.
  // UNIMPLEMENTED for an unknown method. Streams end with UNAVAILABLE when the server stops.
  virtual absl::Status Call(const Caller& caller, std::string_view method,
                            const google::protobuf::Message& request,
                            const Responder& responder) = 0;

  // The part of Call's checks that needs no request, for use before reading a large one.
  virtual absl::Status Authorize(const Caller& caller, std::string_view method) const = 0;
};

}  // namespace wolff::server
