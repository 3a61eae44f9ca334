#pragma once

#include <httplib.h>

#include <atomic>
#include <memory>
#include <string>
#include <thread>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "server/base/address.h"

namespace wolff::server {

// An httplib server with limits on what a stranger can make it hold. A connection carries one
// request, so that none sits idle on a thread, and a refused body is never read as the next
// request.
class Listener final : public httplib::Server {
 public:
  static constexpr size_t kMaxConnections = 512;

  ~Listener() override;

  absl::Status UseTls(const std::string& certificate_path, const std::string& key_path);

  // Serves on a thread of its own until destroyed. Returns the port.
  absl::StatusOr<int> Start(const Address& address);

 private:
  bool process_and_close_socket(socket_t socket) override;

  std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> tls_{nullptr, SSL_CTX_free};
  std::atomic<bool> stopping_ = false;
  std::thread acceptor_;
};

}  // namespace wolff::server
