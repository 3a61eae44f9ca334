#include "client/cli/connection/private_server.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "client/cli/base/failure.h"
#include "client/cli/base/interrupt.h"
#include "client/cli/base/terminal.h"
#include "common/process.h"

namespace wolff::cli {
namespace {

constexpr size_t kMaxSocketPath = sizeof(sockaddr_un::sun_path) - 1;
// How wolffd exits when another server holds the data directory.
constexpr int kDirectoryInUse = 3;
constexpr absl::Duration kStartTimeout = absl::Seconds(30);
constexpr absl::Duration kStartPoll = absl::Milliseconds(5);

std::string ServerProgram() {
  std::error_code no_proc;
  const std::filesystem::path beside =
      std::filesystem::read_symlink("/proc/self/exe", no_proc).replace_filename("wolffd");
  return !no_proc && access(beside.c_str(), X_OK) == 0 ? beside.string() : "wolffd";
}

// Such as {1, 10, 0}, from the first such number after `label`. Empty if there is none.
std::vector<int> VersionIn(const std::string& text, const char* label) {
  std::vector<int> version(3);
  const size_t start = text.find_first_of("0123456789", text.find(label));
  const bool found = start != text.npos && std::sscanf(&text[start], "%5d.%5d.%5d", version.data(),
                                                       &version[1], &version[2]) == 3;
  return found ? version : std::vector<int>();
}

std::string TextOfFile(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

// A server writes its version just after it begins to listen.
bool ServerIsOlder(const std::string& data_dir, const std::vector<int>& than) {
  const std::vector<int> running = VersionIn(TextOfFile(data_dir + "/wolffd.json"), "\"version\"");
  return !running.empty() && running < than;
}

class Starter {
 public:
  Starter(std::string data_dir, const LocalSocket& socket)
      : data_dir_(std::move(data_dir)), socket_(socket) {}

  void Run() {
    const Descriptor turn = AwaitTurn();
    if (const std::optional<pid_t> server = socket_.Listener(); server && ShouldReplace(*server)) {
      Note("Replacing the private server with the newer wolffd; its jobs go on.");
      End(*server);
    }
    // The last server may still be on its way out.
    while (!socket_.IsListening() && !StartOnce()) Pause(absl::Milliseconds(200));
  }

  bool Stop() {
    const Descriptor turn = AwaitTurn();
    const std::optional<pid_t> server = socket_.Listener();
    if (server) End(*server);
    return server.has_value();
  }

 private:
  // Clients take turns, so that one starts the server and the others find it.
  Descriptor AwaitTurn() const {
    Descriptor turn = OpenFile(data_dir_ + "/start.lock", O_RDWR | O_CREAT);
    while (flock(turn.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) Pause(kStartPoll);
    return turn;
  }

  bool ShouldReplace(pid_t server) const {
    if (!ServerIsOlder(data_dir_, VersionIn(WOLFF_VERSION, ""))) return false;
    // One that was started by hand has settings of its own, which would be lost.
    const std::string command = TextOfFile(absl::StrCat("/proc/", server, "/cmdline"));
    const bool started_by_client = command.ends_with(std::string("\0--idle-exit\0"
                                                                 "60\0",
                                                                 16)) &&
                                   std::ranges::count(command, '\0') == 5;
    const auto installed =
        RunProgram({ServerProgram(), "--version"}, "", [&] { return absl::Now() > deadline_; });
    const bool has_newer =
        installed.ok() && ServerIsOlder(data_dir_, VersionIn(installed->output, ""));
    if (started_by_client && has_newer) return true;
    Warn(absl::StrCat("the private server is older than this wolff; ",
                      has_newer ? "'wolff stop' ends it, and the next command starts the newer one"
                                : "install the wolffd that belongs with it"));
    return false;
  }

  void End(pid_t server) const {
    if (server <= 0 || (kill(server, SIGTERM) != 0 && errno != ESRCH)) {
      Fail(ExitCode::kFailed, "cannot stop the private server in ", data_dir_, "; it is another ",
           "user's, or in another container");
    }
    // It holds this lock to the last.
    const Descriptor lock = OpenFile(data_dir_ + "/wolffd.lock", O_RDWR | O_CREAT);
    while (flock(lock.get(), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      Pause(kStartPoll, "stop");
  }

  // False if another server holds the directory.
  bool StartOnce() {
    const Descriptor log = OpenFile(log_path_, O_RDWR | O_CREAT | O_APPEND);
    const off_t log_start = lseek(log.get(), 0, SEEK_END);
    const Descriptor nothing = OpenFile("/dev/null", O_RDONLY);
    const absl::StatusOr<pid_t> server =
        Spawn({ServerProgram(), "--data-dir", data_dir_, "--idle-exit", "60"},
              {nothing.get(), log.get(), log.get()}, Attachment::kDetached);
    if (absl::IsNotFound(server.status())) {
      Fail(ExitCode::kUnreachable,
           "cannot start the private server: wolffd is neither beside wolff nor on PATH");
    }
    if (!server.ok()) Fail(ExitCode::kFailed, server.status().message());
    while (!socket_.IsListening()) {
      if (const std::optional<int> code = PollForExit(*server)) {
        if (*code == kDirectoryInUse) return false;
        lseek(log.get(), log_start, SEEK_SET);
        Fail(ExitCode::kUnreachable, "the private server failed to start (exit code ", *code,
             "):\n", absl::StripAsciiWhitespace(ReadRest(log, log_path_, 1 << 20)));
      }
      Pause(kStartPoll);
    }
    return true;
  }

  void Pause(absl::Duration duration, const char* verb = "start") const {
    if (absl::Now() > deadline_) {
      Fail(ExitCode::kUnreachable, "the private server did not ", verb, " within ",
           absl::FormatDuration(kStartTimeout), "; its log is ", log_path_);
    }
    SleepUnlessInterrupted(duration);
  }

  const std::string data_dir_;
  const LocalSocket& socket_;
  const std::string log_path_ = data_dir_ + "/wolffd.log";
  const absl::Time deadline_ = absl::Now() + kStartTimeout;
};

}  // namespace

LocalSocket::LocalSocket(const std::string& path) : short_path_(path) {
  if (path.size() <= kMaxSocketPath) return;
  const std::filesystem::path long_path(path);
  folder_ = OpenFile(long_path.parent_path(), O_PATH | O_DIRECTORY);
  short_path_ = absl::StrCat("/proc/self/fd/", folder_.get(), "/", long_path.filename().string());
}

std::optional<pid_t> LocalSocket::Listener() const {
  const Descriptor probe(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  sockaddr_un address = {.sun_family = AF_UNIX};
  short_path_.copy(address.sun_path, kMaxSocketPath);
  if (connect(probe.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
    // EAGAIN means that it listens, with a full backlog.
    return errno == EAGAIN ? std::optional(0) : std::nullopt;
  }
  ucred peer = {};
  socklen_t size = sizeof peer;
  getsockopt(probe.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size);
  return peer.pid;
}

LocalSocket ReachPrivateServer(const std::string& data_dir) {
  MakePrivateFolder(data_dir);
  LocalSocket socket(data_dir + "/wolffd.sock");
  if (!socket.IsListening() || ServerIsOlder(data_dir, VersionIn(WOLFF_VERSION, ""))) {
    Starter(data_dir, socket).Run();
  }
  return socket;
}

bool StopPrivateServer(const std::string& data_dir) {
  if (access(data_dir.c_str(), F_OK) != 0) return false;
  return Starter(data_dir, LocalSocket(data_dir + "/wolffd.sock")).Stop();
}

}  // namespace wolff::cli
