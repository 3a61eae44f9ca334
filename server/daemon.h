#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "server/config/config.h"

namespace wolff::server {

// A whole server. It runs until it is destroyed, which commits the running slices.
class Daemon {
 public:
  // ALREADY_EXISTS if another server has the data directory.
  static absl::StatusOr<std::unique_ptr<Daemon>> Start(const Config& config);
  virtual ~Daemon() = default;

  // Whether it has been idle for as long as the config says. If so, it takes no more calls.
  virtual bool StopIfIdle() = 0;
};

}  // namespace wolff::server
