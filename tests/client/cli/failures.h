#pragma once

#include <functional>
#include <string>

#include "client/cli/base/failure.h"

namespace wolff::cli {

// The message of the Failure that the action throws.
inline std::string FailureOf(const std::function<void()>& action) {
  try {
    action();
  } catch (const Failure& failure) {
    return failure.what();
  }
  return "no failure";
}

}  // namespace wolff::cli
