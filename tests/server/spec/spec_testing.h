#pragma once

#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "wolff/v1/spec.pb.h"

namespace wolff::server {

template <typename Message = v1::JobSpec>
Message FromText(const std::string& text) {
  Message message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

// Whether the status refuses the input with a message that has this start and this cause.
inline testing::AssertionResult Refuses(const absl::Status& status, std::string_view start,
                                        std::string_view cause) {
  const std::string message(status.message());
  if (absl::IsInvalidArgument(status) && message.starts_with(start) &&
      message.find(cause) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << status.ToString();
}

// A table row: an input, and how the error about it starts and what it says.
struct Refusal {
  std::string input;
  std::string start;
  std::string cause;
};

template <typename Unit>
std::string Encoded(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (size_t i = 0; i < sizeof(Unit); ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof(Unit) - 1 - i : i));
    }
  }
  return bytes;
}

inline std::string Repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace wolff::server
