#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "client/cli/base/files.h"

namespace wolff::cli {

enum class Attachment { kChild, kDetached };

// Starts a program with no shell, looking for it on PATH, and returns nothing if it is not there.
// It inherits only the three files given. A detached one has a session of its own and runs in /.
std::optional<pid_t> Spawn(std::vector<std::string> command, const Descriptor& input,
                           const Descriptor& output, const Descriptor& errors,
                           Attachment attachment);

// The exit code, or 128 plus the signal.
int WaitForExit(pid_t process);

// The same, or nothing if the process still runs.
std::optional<int> PollForExit(pid_t process);

}  // namespace wolff::cli
