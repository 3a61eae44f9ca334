#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/synchronization/notification.h"
#include "absl/time/time.h"

namespace wolff::server {

// Runs a program from PATH, with no shell, and returns its standard output. A failure carries the
// program's standard error. It is killed after `timeout`, or once `stop` is notified.
absl::StatusOr<std::string> RunProgram(std::vector<std::string> command, const std::string& input,
                                       absl::Duration timeout, const absl::Notification& stop);

}  // namespace wolff::server
