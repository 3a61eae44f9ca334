#pragma once

// Other programs, found on PATH and started with no shell. NOT_FOUND if one is not there.

#include <sys/types.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace wolff {

// File descriptors. A child inherits no others.
struct StandardStreams {
  int input;
  int output;
  int errors;
};

// A detached process has a session of its own, and runs in /.
enum class Attachment { kChild, kDetached };

absl::StatusOr<pid_t> Spawn(std::vector<std::string> command, StandardStreams streams,
                            Attachment attachment);

// The exit code, or 128 plus the signal; nothing while the process runs.
std::optional<int> PollForExit(pid_t process);

struct ProgramOutcome {
  int exit_code = 0;
  std::string output;
  std::string errors;
};

// Runs a program to its end. `give_up` is asked every few milliseconds. If it says so, or throws,
// the program is killed; the answer is then DEADLINE_EXCEEDED.
absl::StatusOr<ProgramOutcome> RunProgram(const std::vector<std::string>& command,
                                          std::string_view input,
                                          absl::FunctionRef<bool()> give_up);

}  // namespace wolff
