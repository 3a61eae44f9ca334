#pragma once

// Protobuf's JSON mapping of the API's messages and errors.

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/message.h"

namespace wolff::server {

// The call of wolff.v1.Wolff that has this name.
absl::StatusOr<const google::protobuf::MethodDescriptor*> FindCall(const std::string& name);

// Unknown keys are refused.
absl::StatusOr<std::unique_ptr<google::protobuf::Message>> MessageFromJson(
    const google::protobuf::Descriptor& type, const std::string& json);

// On one line, with the .proto's own field names, and with defaults written out.
std::string MessageToJson(const google::protobuf::Message& message);

// {"error": {"code": "NOT_FOUND", "message": "..."}}
std::string ErrorToJson(const absl::Status& status);

int HttpStatusOf(const absl::Status& status);

}  // namespace wolff::server
