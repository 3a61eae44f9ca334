#include "server/execution/workers/worker_main.h"

#include <csignal>
#include <iostream>

#include "absl/time/clock.h"
#include "server/base/log.h"
#include "server/base/machine.h"
#include "server/execution/scheduler/local_pool.h"
#include "server/execution/workers/uplink.h"
#include "server/execution/workers/worker_options.h"

namespace wolff::server {
namespace {

constexpr absl::Duration kRetryInterval = absl::Milliseconds(500);

bool IsRefusal(const absl::Status& status) {
  return absl::IsUnauthenticated(status) || absl::IsPermissionDenied(status) ||
         absl::IsFailedPrecondition(status) || absl::IsInvalidArgument(status) ||
         absl::IsUnimplemented(status);
}

// Sends heartbeats until one of the signals comes, which is OK, or there is no use in going on.
absl::Status StayInTouch(Uplink& uplink, const sigset_t& signals, absl::Duration patience) {
  absl::Time last_contact = absl::Now();
  for (bool was_in_touch = true;;) {
    const absl::StatusOr<absl::Duration> interval = uplink.Heartbeat();
    if (interval.ok()) last_contact = absl::Now();
    if (!interval.ok() && (IsRefusal(interval.status()) || absl::Now() - last_contact > patience)) {
      return interval.status();
    }
    if (was_in_touch && !interval.ok()) {
      Log(LogLevel::kWarning, "server unreachable; trying on", {{"cause", interval.status()}});
    } else if (!was_in_touch && interval.ok()) {
      Log(LogLevel::kInfo, "server reached");
    }
    was_in_touch = interval.ok();
    const timespec pause = absl::ToTimespec(interval.value_or(kRetryInterval));
    if (sigtimedwait(&signals, nullptr, &pause) > 0) return absl::OkStatus();
  }
}

}  // namespace

int WorkerMain(int argc, char** argv) {
  const absl::StatusOr<WorkerSettings> settings = ReadWorkerSettings(argc, argv);
  if (!settings.ok()) {
    std::cerr << "wolffd worker: " << settings.status().message() << "\n";
    return 2;
  }
  if (settings->help) {
    std::cout << WorkerUsage();
    return 0;
  }
  const sigset_t signals = BlockStopSignals();
  ConfigureLog(LogLevel::kInfo, LogFormat::kText);
  const Uplink::Options& link = settings->link;
  Log(LogLevel::kInfo, "worker starting",
      {{"server", link.address}, {"threads", link.threads}, {"memory", link.memory_bytes}});
  Uplink uplink(link);
  absl::Status status;
  {
    // Its destructor commits the slices under way.
    const LocalPool pool(uplink, link.threads, /*ledger=*/nullptr);
    status = StayInTouch(uplink, signals, settings->patience);
    uplink.StopTaking();
  }
  if (!status.ok()) {
    Log(LogLevel::kError, "worker gives up", {{"cause", status}});
    return 1;
  }
  uplink.Leave();
  Log(LogLevel::kInfo, "worker stopped");
  return 0;
}

}  // namespace wolff::server
