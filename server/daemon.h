#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "server/config.h"

namespace wolff::server {

// A whole server. It runs until it is destroyed, which commits the running slices.
class Daemon {
 public:
  // ALREADY_EXISTS if another server has the data directory.
  static absl::StatusOr<std::unique_ptr<Daemon>> Start(const Config& config);
  virtual ~Daemon() = default;

  // Why it should now be destroyed, such as having been idle for as long as the config says; null
  // if it should go on. Ask often.
  virtual const char* ReasonToStop() = 0;
};

}  // namespace wolff::server
