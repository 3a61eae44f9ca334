#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "server/base/address.h"

namespace wolff::server {

inline constexpr int kMaxWorkerThreads = 4096;

// The settings that docs/slurm.md describes. An empty text or a memory of 0 is Slurm's default.
struct SlurmOptions {
  bool enabled = false;
  std::string partition;
  std::string account;
  std::string time_limit;
  int max_allocations = 16;
  int cpus = 1;
  int64_t memory_bytes = 0;
  std::vector<std::string> sbatch_options;
  // wolffd's path on the nodes; this program's own by default.
  std::string program;
  // As the nodes reach the server; made from `listen` by default.
  std::optional<Address> address;
  // What workers check the server's certificate against.
  std::string ca_cert;
  double idle_seconds = 60;
  double poll_seconds = 10;
};

struct ClusterOptions {
  double slice_seconds = 10;
  // A worker that is silent for this long loses its leases.
  double timeout_seconds = 30;
  SlurmOptions slurm;
};

}  // namespace wolff::server
