#pragma once

#include <optional>
#include <string>

#include "client/cli/base/files.h"

namespace wolff::cli {

// A Unix socket, by a path that fits in a socket address however deep its folder lies.
class LocalSocket {
 public:
  explicit LocalSocket(const std::string& path);

  // Valid while this object lives.
  const std::string& short_path() const { return short_path_; }
  bool IsListening() const { return Listener().has_value(); }
  // The id of the process that listens, or 0 if that cannot be told.
  std::optional<pid_t> Listener() const;

 private:
  Descriptor folder_;
  std::string short_path_;
};

// Returns once a server listens on the data directory's socket, and starts one if need be. One of
// an older version, that a client started, is replaced.
LocalSocket ReachPrivateServer(const std::string& data_dir);

// Returns once the server has committed its slices and gone; false if there was none.
bool StopPrivateServer(const std::string& data_dir);

}  // namespace wolff::cli
