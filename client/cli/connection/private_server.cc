#include "client/cli/connection/private_server.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/time/clock.h"
#include "client/cli/base/failure.h"
#include "client/cli/base/interrupt.h"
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

class Starter {
 public:
  Starter(std::string data_dir, const LocalSocket& socket)
      : data_dir_(std::move(data_dir)), socket_(socket) {}

  void Run() {
    // Clients take turns, so that one starts the server and the others find it.
    const Descriptor turn = OpenFile(data_dir_ + "/start.lock", O_RDWR | O_CREAT);
    while (flock(turn.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) Pause(kStartPoll);
    // The last server may still be on its way out.
    while (!socket_.IsListening() && !StartOnce()) Pause(absl::Milliseconds(200));
  }

 private:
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

  void Pause(absl::Duration duration) const {
    if (absl::Now() > deadline_) {
      Fail(ExitCode::kUnreachable, "the private server did not start within ",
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

bool LocalSocket::IsListening() const {
  const Descriptor probe(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  sockaddr_un address = {.sun_family = AF_UNIX};
  short_path_.copy(address.sun_path, kMaxSocketPath);
  // EAGAIN means that it listens, with a full backlog.
  return connect(probe.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0 ||
         errno == EAGAIN;
}

LocalSocket ReachPrivateServer(const std::string& data_dir) {
  MakePrivateFolder(data_dir);
  LocalSocket socket(data_dir + "/wolffd.sock");
  if (!socket.IsListening()) Starter(data_dir, socket).Run();
  return socket;
}

}  // namespace wolff::cli
