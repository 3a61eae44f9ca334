#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"

namespace wolff::cli {

// Scripts rely on these numbers.
enum class ExitCode {
  kFailed = 1,
  kBadInput = 2,
  kUnreachable = 3,
  kNotPermitted = 4,
  kJobDidNotSucceed = 5,
  kTimedOut = 6,
  kInterrupted = 130,
};

// Nearly every error ends the command with a message, so errors are thrown, and main() prints them.
class Failure : public std::runtime_error {
 public:
  Failure(ExitCode code, const std::string& message) : std::runtime_error(message), code_(code) {}
  ExitCode code() const { return code_; }

 private:
  ExitCode code_;
};

template <typename... Parts>
[[noreturn]] void Fail(ExitCode code, const Parts&... parts) {
  throw Failure(code, absl::StrCat(parts...));
}

template <typename... Parts>
[[noreturn]] void Refuse(const Parts&... parts) {
  Fail(ExitCode::kBadInput, parts...);
}

}  // namespace wolff::cli
