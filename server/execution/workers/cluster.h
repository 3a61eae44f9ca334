#pragma once

#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "server/auth/authenticator.h"
#include "server/base/address.h"
#include "server/execution/workers/options.h"

namespace grpc {
class Service;
}

namespace wolff::v1 {
class ListWorkersResponse;
}

namespace wolff::server {

class Metrics;
class Scheduler;
class TableStore;

// All that the server has to do with other machines: their workers, and Slurm. Thread-safe.
class Cluster {
 public:
  Cluster(const ClusterOptions& options, Scheduler& scheduler, TableStore& tables,
          const Authenticator& authenticator);
  // Shut the gRPC server and the metrics down first.
  ~Cluster();

  grpc::Service& service();
  void AddMetrics(Metrics& metrics);

  // Starts to use Slurm, if the options say so. `listen` is as bound, and `tls_cert` may be empty.
  absl::Status Start(const std::optional<Address>& listen, const std::string& tls_cert,
                     const std::string& data_dir);

  // Makes no more commits of its own. The allocations stay, for the next server to find.
  void Stop();

  void ListWorkers(v1::ListWorkersResponse& list) const;

 private:
  struct Parts;
  const std::unique_ptr<Parts> parts_;
};

}  // namespace wolff::server
