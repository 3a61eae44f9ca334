#include "server/execution/workers/subprocess.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/status_macros.h"

namespace wolff::server {
namespace {

// Stands in for a pipe, but never fills up, and keeps a secret off the disk.
class MemoryFile {
 public:
  MemoryFile() = default;
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  int descriptor() const { return descriptor_; }

  bool Write(const std::string& text) const {
    return pwrite(descriptor_, text.data(), text.size(), 0) == static_cast<ssize_t>(text.size());
  }

  std::string Read() const {
    std::string text;
    std::array<char, 4096> block;
    for (ssize_t size; (size = pread(descriptor_, block.data(), block.size(), text.size())) > 0;) {
      text.append(block.data(), size);
    }
    return text;
  }

 private:
  const int descriptor_ = memfd_create("wolff", MFD_CLOEXEC);
};

absl::StatusOr<pid_t> Spawn(std::vector<std::string>& command,
                            const std::array<MemoryFile, 3>& streams) {
  std::vector<char*> arguments;
  arguments.reserve(command.size() + 1);
  for (std::string& word : command) arguments.push_back(word.data());
  arguments.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < 3; ++i)
    posix_spawn_file_actions_adddup2(&actions, streams[i].descriptor(), i);
  // A child that outlived the server would otherwise hold its ports and its lock.
  posix_spawn_file_actions_addclosefrom_np(&actions, 3);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

  pid_t child = 0;
  const int error =
      posix_spawnp(&child, arguments[0], &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error == 0) return child;
  return absl::UnavailableError(absl::StrCat("cannot run ", command[0], ": ", strerror(error)));
}

}  // namespace

absl::StatusOr<std::string> RunProgram(std::vector<std::string> command, const std::string& input,
                                       absl::Duration timeout, const absl::Notification& stop) {
  const std::array<MemoryFile, 3> streams;
  if (!streams[STDIN_FILENO].Write(input)) {
    return absl::UnavailableError(absl::StrCat("cannot run ", command[0], ": ", strerror(errno)));
  }
  WOLFF_ASSIGN_OR_RETURN(const pid_t child, Spawn(command, streams));
  const absl::Time deadline = absl::Now() + timeout;
  int outcome = -1;
  while (waitpid(child, &outcome, WNOHANG) == 0) {
    if (stop.WaitForNotificationWithTimeout(absl::Milliseconds(5)) || absl::Now() > deadline) {
      kill(child, SIGKILL);
      waitpid(child, nullptr, 0);
      return absl::DeadlineExceededError(absl::StrCat(command[0], " did not answer in time"));
    }
  }
  if (outcome == 0) return streams[STDOUT_FILENO].Read();
  std::string errors = streams[STDERR_FILENO].Read().substr(0, 2000);
  absl::StripAsciiWhitespace(&errors);
  return absl::UnavailableError(errors.empty() ? command[0] + " failed without a message" : errors);
}

}  // namespace wolff::server
