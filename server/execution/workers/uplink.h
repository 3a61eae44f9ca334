#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "server/execution/scheduler/lease.h"
#include "server/spec/job_tables.h"
#include "wolff/v1/worker.grpc.pb.h"

namespace wolff::server {

// A worker's end of worker.proto: the scheduler, as seen from another machine. Thread-safe.
class Uplink final : public LeaseSource {
 public:
  struct Options {
    // HOST:PORT.
    std::string address;
    bool tls = false;
    // PEM text; the system's roots if empty.
    std::string trusted_certificates;
    std::string token;
    int threads = 1;
    int64_t memory_bytes = 0;
  };

  explicit Uplink(const Options& options);

  // Joins or stays in touch, and passes on the server's signals. Returns the time until the next.
  absl::StatusOr<absl::Duration> Heartbeat();
  // Makes Acquire return nothing from now on.
  void StopTaking();
  void Leave();

  std::optional<Lease> Acquire(absl::Duration patience) override;
  absl::StatusOr<std::optional<Lease>> Commit(uint64_t lease, SliceResult result,
                                              bool renew) override;

 private:
  std::unique_ptr<grpc::ClientContext> NewContext(absl::Duration timeout) const;
  absl::StatusOr<v1::HeartbeatResponse> SendHeartbeat(bool leaving);
  absl::Status Take(std::optional<Lease>& lease);
  absl::StatusOr<std::shared_ptr<const JobTables>> TablesFor(const Lease& lease);
  absl::StatusOr<v1::Table> FetchTable(uint64_t lease, const std::string& id);
  Lease Hold(const v1::SliceLease& message);
  void AllowAttempts(int count);

  const std::string authorization_;
  const std::unique_ptr<v1::Workers::Stub> stub_;
  v1::HeartbeatRequest identity_;

  absl::Mutex mutex_;
  std::map<uint64_t, std::shared_ptr<LeaseSignals>> held_ ABSL_GUARDED_BY(mutex_);
  // How many idle threads may ask for a slice. Asking in vain costs the server, so few do.
  int attempts_ ABSL_GUARDED_BY(mutex_) = 0;
  bool stopped_ ABSL_GUARDED_BY(mutex_) = false;

  absl::Mutex tables_mutex_;
  std::string tables_key_ ABSL_GUARDED_BY(tables_mutex_);
  std::shared_ptr<const JobTables> tables_ ABSL_GUARDED_BY(tables_mutex_);
};

}  // namespace wolff::server
