#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/time/clock.h"

namespace wolff::server {

inline constexpr int kMaxAnalysesPerUser = 256;

// A call that reads stored results, and takes turns with the slices on the server's own threads.
struct OpenedAnalysis {
  std::string owner;
  std::string call;
  std::vector<std::string> job_ids;
  absl::Time start = absl::Now();

  // Its own thread sets these.
  std::atomic<double> fraction = 0;
  std::atomic<double> cpu_seconds = 0;
  // In microseconds, while it waits for its client; else 0.
  std::atomic<int64_t> blocked_since = 0;

  // The scheduler sets these. A turn ends at this time in microseconds, which is 0 if it has none.
  std::atomic<int64_t> turn_end = 0;
  // The rest are the scheduler's alone.
  bool waiting = false;
  absl::Time turn_start;
  double turn_seconds = 0;

  bool has_turn() const { return turn_end != 0; }
};

}  // namespace wolff::server
