#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/execution/jobs/table_store.h"
#include "server/execution/workers/roster.h"

namespace grpc {
class Service;
}

namespace wolff::server {

// Returns the name of a worker's credential, given its token.
using WorkerAuthenticator = std::function<absl::StatusOr<std::string>(std::string_view token)>;

// The server's end of worker.proto.
std::unique_ptr<grpc::Service> MakeWorkerService(Roster& roster, TableStore& tables,
                                                 WorkerAuthenticator authenticate);

}  // namespace wolff::server
