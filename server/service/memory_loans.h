#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/transport/api/call_context.h"

namespace wolff::server {

class Scheduler;

// Takes memory from the server's budget until the pointer is dropped, and waits a while for it if
// need be. `purpose` starts the error, as in "reading this table". The call may be null.
absl::StatusOr<std::shared_ptr<void>> BorrowMemory(Scheduler& scheduler, const CallContext* call,
                                                   int64_t bytes, const std::string& purpose);

}  // namespace wolff::server
