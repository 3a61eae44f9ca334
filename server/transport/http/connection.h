#pragma once

#include <httplib.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

#include "absl/time/time.h"

namespace wolff::server {

// An accepted socket, with or without TLS, that yields no more than it has been allowed to.
// httplib's own streams take header lines of any number and length, at any pace.
class Connection final : public httplib::Stream {
 public:
  // Takes the socket over. `tls` may be null. Waiting ends once `stopping` is set.
  Connection(int socket, SSL_CTX* tls, const std::atomic<bool>& stopping);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection() override;

  // Reads fail after this many more bytes, or this much time.
  void Allow(uint64_t bytes, absl::Duration time);

  ssize_t read(char* data, size_t size) override;
  ssize_t write(const char* data, size_t size) override;
  bool is_readable() const override { return allowed_bytes_ > 0; }
  // False once the peer has gone.
  bool is_writable() const override;
  socket_t socket() const override { return socket_; }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}

 private:
  bool WaitFor(short events, absl::Time deadline) const;
  // Repeats a read or write of the socket until it moves some bytes, fails or runs out of time.
  template <typename Operation>
  ssize_t Transfer(short events, absl::Time deadline, Operation operation);

  const int socket_;
  const std::unique_ptr<SSL, decltype(&SSL_free)> tls_;
  const std::atomic<bool>& stopping_;
  uint64_t allowed_bytes_ = 0;
  absl::Time read_deadline_;
  // httplib reads a header byte by byte.
  std::string buffer_;
  size_t consumed_ = 0;
};

}  // namespace wolff::server
