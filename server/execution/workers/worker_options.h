#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/execution/workers/uplink.h"

namespace wolff::server {

struct WorkerSettings {
  bool help = false;
  Uplink::Options link;
  // How long to go on trying a server that does not answer.
  absl::Duration patience = absl::InfiniteDuration();
};

// Reads the flags of `wolffd worker`, and the environment.
absl::StatusOr<WorkerSettings> ReadWorkerSettings(int argc, char** argv);

std::string_view WorkerUsage();

}  // namespace wolff::server
