#include "common/process.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/status_macros.h"

namespace wolff {
namespace {

// Stands in for a pipe, but never fills up, and keeps a secret off the disk.
class MemoryFile {
 public:
  MemoryFile() = default;
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  int descriptor() const { return descriptor_; }

  bool Write(std::string_view text) const {
    return pwrite(descriptor_, text.data(), text.size(), 0) == std::ssize(text);
  }

  std::string Read() const {
    std::string text;
    std::array<char, 1 << 14> block;
    for (ssize_t size; (size = pread(descriptor_, block.data(), block.size(), text.size())) > 0;) {
      text.append(block.data(), size);
    }
    return text;
  }

 private:
  const int descriptor_ = memfd_create("wolff", MFD_CLOEXEC);
};

absl::Status CannotRun(const std::string& program, int error) {
  return {error == ENOENT ? absl::StatusCode::kNotFound : absl::StatusCode::kUnavailable,
          absl::StrCat("cannot run ", program, ": ", std::generic_category().message(error))};
}

}  // namespace

absl::StatusOr<pid_t> Spawn(std::vector<std::string> command, StandardStreams streams,
                            Attachment attachment) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, streams.input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, streams.output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, streams.errors, STDERR_FILENO);
  // A child that outlived the server would otherwise hold its ports and its lock.
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  const bool detached = attachment == Attachment::kDetached;
  if (detached) posix_spawn_file_actions_addchdir_np(&actions, "/");

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t none;
  sigemptyset(&none);
  posix_spawnattr_setsigmask(&attributes, &none);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSIGMASK | (detached ? POSIX_SPAWN_SETSID : 0));

  pid_t process = 0;
  const int error = posix_spawnp(&process, words[0], &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) return CannotRun(command[0], error);
  return process;
}

std::optional<int> PollForExit(pid_t process) {
  int status = 0;
  const pid_t ended = waitpid(process, &status, WNOHANG);
  if (ended == 0) return std::nullopt;
  // Where SIGCHLD is ignored, the code is lost.
  if (ended != process) return EXIT_FAILURE;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

absl::StatusOr<ProgramOutcome> RunProgram(const std::vector<std::string>& command,
                                          std::string_view input,
                                          absl::FunctionRef<bool()> give_up) {
  const MemoryFile source;
  const MemoryFile output;
  const MemoryFile errors;
  if (!source.Write(input)) return CannotRun(command[0], errno);
  WOLFF_ASSIGN_OR_RETURN(
      const pid_t child,
      Spawn(command, {source.descriptor(), output.descriptor(), errors.descriptor()},
            Attachment::kChild));
  absl::Cleanup end_child = [child] {
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
  };
  for (; !give_up(); absl::SleepFor(absl::Milliseconds(2))) {
    if (const std::optional<int> code = PollForExit(child)) {
      std::move(end_child).Cancel();
      return ProgramOutcome{*code, output.Read(), errors.Read()};
    }
  }
  return absl::DeadlineExceededError(absl::StrCat(command[0], " did not answer in time"));
}

}  // namespace wolff
