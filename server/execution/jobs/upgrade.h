#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "storage/database.h"

namespace wolff::server {

// storage::Database::Open, with the part of an upgrade that needs the engine or the protocol. A
// damaged job is logged, and stays as it is.
absl::StatusOr<std::unique_ptr<storage::Database>> OpenAndUpgrade(const std::string& path);

}  // namespace wolff::server
