#include <malloc.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <cstdio>
#include <ctime>

#include "absl/synchronization/mutex.h"
#include "common/host_names.h"
#include "common/status_macros.h"
#include "server/base/machine.h"
#include "server/command_line.h"
#include "server/daemon.h"
#include "server/execution/workers/worker_main.h"
#include "server/maintenance.h"

namespace wolff::server {
namespace {

constexpr int kExitFailure = 1;
constexpr int kExitDirectoryInUse = 3;

void PrepareProcess() {
  // The socket makes whoever can open it an administrator.
  umask(077);
  ResolveHostsAsTheSystemDoes();
  std::signal(SIGPIPE, SIG_IGN);
  // A limit on file sizes then shows as a failed write.
  std::signal(SIGXFSZ, SIG_IGN);
  // Each client and worker takes a descriptor.
  if (rlimit files = {}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  // By default glibc keeps freed lattices, in many arenas, and admission by memory would mislead.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
  mallopt(M_ARENA_MAX, 8);
}

absl::Status Serve(const Config& config) {
  const sigset_t stop_signals = BlockStopSignals();
  ConfigureLog(config.log_level, config.log_format);
  WOLFF_ASSIGN_OR_RETURN(std::unique_ptr<Daemon> daemon, Daemon::Start(config));
  const timespec tick = {.tv_nsec = 250'000'000};
  const char* reason = nullptr;
  while (reason == nullptr) {
    reason = sigtimedwait(&stop_signals, nullptr, &tick) > 0 ? "signal" : daemon->ReasonToStop();
  }
  Log(LogLevel::kInfo, "stopping", {{"cause", reason}});
  daemon.reset();
  Log(LogLevel::kInfo, "stopped");
  return absl::OkStatus();
}

// Returns what to print.
absl::StatusOr<std::string> Run(int argc, const char* const* argv) {
  WOLFF_ASSIGN_OR_RETURN(const CommandLine command, ParseCommandLine(argc, argv));
  const Config& config = command.config;
  if (!command.text_to_print.empty()) return command.text_to_print;
  if (!command.certificate_hosts.empty()) {
    return WriteCertificate(config.data_dir, command.certificate_hosts);
  }
  if (command.backup_to_restore) return RestoreBackup(config.data_dir, *command.backup_to_restore);
  WOLFF_RETURN_IF_ERROR(Serve(config));
  return "";
}

}  // namespace
}  // namespace wolff::server

int main(int argc, char** argv) {
  using namespace wolff::server;
  // Debian's Abseil is built with its lock-order checks on, which cost more than the locks.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  PrepareProcess();
  if (argc > 1 && argv[1] == std::string_view("worker")) return WorkerMain(argc - 1, argv + 1);
  const absl::StatusOr<std::string> output = Run(argc, argv);
  if (output.ok()) {
    std::fputs(output->c_str(), stdout);
    return 0;
  }
  std::fprintf(stderr, "wolffd: %s\n", std::string(output.status().message()).c_str());
  return absl::IsAlreadyExists(output.status()) ? kExitDirectoryInUse : kExitFailure;
}
