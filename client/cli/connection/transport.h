#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "client/cli/connection/target.h"

namespace google::protobuf {
class Message;
}

namespace wolff::cli {

// A call of any shape: requests go out until there are no more, then responses come in.
struct Exchange {
  // A method of wolff.v1.Wolff, such as "GetJob".
  std::string method;
  // Returns the request with this number, from 0, or null after the last.
  std::function<const google::protobuf::Message*(int)> request;
  // Filled anew before each call of `on_response`.
  google::protobuf::Message* response = nullptr;
  std::function<void()> on_response;
  // Called several times a second while nothing arrives. Optional.
  std::function<void()> on_idle;
};

// One gRPC channel. It hides gRPC's headers from the rest of the program.
class Transport {
 public:
  // Starts the private server if that is the target.
  static std::unique_ptr<Transport> Open(const Target& target);
  virtual ~Transport() = default;

  // One attempt. Ctrl-C, or a Failure from a callback, cancels it.
  virtual absl::Status Perform(const Exchange& exchange) = 0;
};

}  // namespace wolff::cli
