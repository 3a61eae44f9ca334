#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/synchronization/notification.h"
#include "server/execution/workers/options.h"

namespace wolff::server {

// How a worker on a node finds this server, and how the server knows its own jobs.
struct SlurmContact {
  std::string job_name;
  // With tls:// or plain://.
  std::string server;
  std::string trusted_certificates;
};

struct SlurmJob {
  std::string id;
  // Such as PENDING or RUNNING.
  std::string state;
  std::string comment;
  // Its node, or in brackets why it has none.
  std::string place;

  bool ended() const;
  // It will not start until someone releases it. Slurm does this itself after a failed prolog.
  bool held() const;
  bool held_by_a_person() const { return place == "(JobHeldAdmin)" || place == "(JobHeldUser)"; }
  bool running() const { return state == "RUNNING"; }
};

// The cluster that sbatch would be sent to by these options or the environment; empty for the
// local.
std::string ChosenCluster(const std::vector<std::string>& sbatch_options);

// Slurm's commands. A failure carries Slurm's own message.
class Slurm {
 public:
  // Commands are cut short once `stop` is notified.
  Slurm(SlurmOptions options, SlurmContact contact, const absl::Notification& stop);

  // Submits a worker, and returns the job's id. Other users can see `comment`, but not `token`.
  absl::StatusOr<std::string> Submit(const std::string& token, const std::string& comment) const;
  // This server's jobs, with those that have ended lately.
  absl::StatusOr<std::vector<SlurmJob>> List() const;
  absl::Status Cancel(const std::vector<std::string>& ids) const;

 private:
  // The start of a command about the jobs that Submit has made.
  std::vector<std::string> Command(const char* program) const;

  const SlurmOptions options_;
  const SlurmContact contact_;
  const absl::Notification& stop_;
};

}  // namespace wolff::server
