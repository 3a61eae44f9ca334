#include "client/cli/base/interrupt.h"

#include <algorithm>
#include <atomic>
#include <csignal>

#include "absl/time/clock.h"
#include "client/cli/base/failure.h"

namespace wolff::cli {
namespace {

std::atomic<bool> interrupted = false;

}  // namespace

void CatchInterrupts() {
  struct sigaction action = {};
  sigaction(SIGINT, nullptr, &action);
  if (action.sa_handler == SIG_IGN) return;  // A script's background command.
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = SA_RESETHAND;
  sigaction(SIGINT, &action, nullptr);
}

void ThrowIfInterrupted() {
  if (interrupted) Fail(ExitCode::kInterrupted, "interrupted");
}

void SleepUnlessInterrupted(absl::Duration duration) {
  const absl::Duration step = absl::Milliseconds(50);
  for (; duration > absl::ZeroDuration(); duration -= step) {
    absl::SleepFor(std::min(duration, step));
    ThrowIfInterrupted();
  }
}

}  // namespace wolff::cli
