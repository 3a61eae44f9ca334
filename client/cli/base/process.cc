#include "client/cli/base/process.h"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

#include "client/cli/base/failure.h"
#include "client/cli/base/interrupt.h"

namespace wolff::cli {
namespace {

std::optional<int> Reap(pid_t process, int options) {
  int status = 0;
  const pid_t ended = waitpid(process, &status, options);
  ThrowIfInterrupted();
  if (ended != process) return std::nullopt;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace

std::optional<pid_t> Spawn(std::vector<std::string> command, const Descriptor& input,
                           const Descriptor& output, const Descriptor& errors,
                           Attachment attachment) {
  std::vector<char*> words;
  words.reserve(command.size() + 1);
  for (std::string& word : command) words.push_back(word.data());
  words.push_back(nullptr);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input.get(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output.get(), STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, errors.get(), STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  if (attachment == Attachment::kDetached) {
    posix_spawn_file_actions_addchdir_np(&actions, "/");
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  }

  pid_t process = 0;
  const int error = posix_spawnp(&process, words[0], &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error == ENOENT) return std::nullopt;
  if (error != 0) Fail(ExitCode::kFailed, "cannot start ", command[0], ": ", std::strerror(error));
  return process;
}

int WaitForExit(pid_t process) { return Reap(process, 0).value_or(EXIT_FAILURE); }

std::optional<int> PollForExit(pid_t process) { return Reap(process, WNOHANG); }

}  // namespace wolff::cli
