// Many workers in one process, each with its own connection and heartbeat. They commit copies of
// one real slice instead of computing. tests/bench/workers.py drives this.
//
// usage: WOLFF_TOKEN=... wolff_simulated_workers HOST:PORT WORKERS PAUSE_SECONDS
// It prints the slice's size, then each commit's latency in seconds, until its input ends.

#include <cstdio>
#include <cstdlib>
#include <memory>
#include <thread>
#include <vector>

#include "absl/synchronization/notification.h"
#include "absl/time/clock.h"
#include "server/execution/slice/slice_runner.h"
#include "server/execution/workers/uplink.h"

namespace wolff::server {
namespace {

// The chain's first slice past thermalisation, of the length that the server asks for.
SliceResult ComputeRealSlice(const Uplink::Options& options) {
  Uplink uplink(options);
  std::optional<Lease> lease;
  while (!lease) {
    if (!uplink.Heartbeat().ok()) std::exit(1);
    lease = uplink.Acquire(absl::Milliseconds(100));
  }
  uplink.Leave();
  SliceResult slice = SliceRunner().Run(std::move(lease->task), {});
  if (!slice.status.ok() || slice.samples.front() == 0) std::exit(1);
  return slice;
}

void Beat(Uplink& uplink, const absl::Notification& stop) {
  while (!stop.WaitForNotificationWithTimeout(uplink.Heartbeat().value_or(absl::Seconds(1)))) {
  }
}

void CommitCopies(Uplink& uplink, const SliceResult& slice, absl::Duration first_pause,
                  absl::Duration pause, const absl::Notification& stop) {
  std::optional<Lease> lease;
  while (!stop.HasBeenNotified()) {
    if (!lease) lease = uplink.Acquire(absl::Seconds(1));
    if (!lease || stop.WaitForNotificationWithTimeout(std::exchange(first_pause, pause))) continue;
    const absl::Time start = absl::Now();
    const auto next = uplink.Commit(lease->id, slice, /*renew=*/true);
    std::printf("%g\n", next.ok() ? absl::ToDoubleSeconds(absl::Now() - start) : -1);
    lease = next.value_or(std::nullopt);
  }
}

int Simulate(const Uplink::Options& options, int count, absl::Duration pause) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const SliceResult slice = ComputeRealSlice(options);
  std::printf("%lld\n", static_cast<long long>(slice.bytes()));
  absl::Notification stop;
  std::vector<std::jthread> threads;
  for (int i = 0; i < count; ++i) {
    const auto uplink = std::make_shared<Uplink>(options);
    threads.emplace_back([&, uplink] { Beat(*uplink, stop); });
    threads.emplace_back(
        [&, uplink, i] { CommitCopies(*uplink, slice, pause * i / count, pause, stop); });
  }
  std::getchar();
  stop.Notify();
  return 0;
}

}  // namespace
}  // namespace wolff::server

int main(int argc, char** argv) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  const char* token = std::getenv("WOLFF_TOKEN");
  if (argc != 4 || token == nullptr) return 2;
  return wolff::server::Simulate(
      {.address = argv[1], .token = token, .memory_bytes = int64_t{4} << 30}, std::atoi(argv[2]),
      absl::Seconds(std::atof(argv[3])));
}
