#include "server/transport/http/connection.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "absl/time/clock.h"

namespace wolff::server {
namespace {

constexpr size_t kReadBytes = 16 << 10;
constexpr absl::Duration kWriteStall = absl::Minutes(5);
constexpr absl::Duration kLinger = absl::Seconds(2);
constexpr int kStopCheckMilliseconds = 100;

}  // namespace

Connection::Connection(int socket, SSL_CTX* tls, const std::atomic<bool>& stopping)
    : socket_(socket), tls_(tls ? SSL_new(tls) : nullptr, SSL_free), stopping_(stopping) {
  fcntl(socket_, F_SETFL, O_NONBLOCK);
  if (!tls) return;
  // Out of memory. Going on would mean going on without TLS.
  if (!tls_) std::abort();
  SSL_set_fd(tls_.get(), socket_);
  SSL_set_accept_state(tls_.get());
}

Connection::~Connection() {
  if (tls_ && SSL_is_init_finished(tls_.get())) SSL_shutdown(tls_.get());
  // Closing with a refused body still unread would reset the connection, and lose the refusal.
  shutdown(socket_, SHUT_WR);
  const absl::Time deadline = absl::Now() + kLinger;
  buffer_.resize(kReadBytes);
  while (WaitFor(POLLIN, deadline) && recv(socket_, buffer_.data(), buffer_.size(), 0) > 0) {
  }
  close(socket_);
}

void Connection::Allow(uint64_t bytes, absl::Duration time) {
  allowed_bytes_ = bytes;
  read_deadline_ = absl::Now() + time;
}

bool Connection::WaitFor(short events, absl::Time deadline) const {
  pollfd watched{.fd = socket_, .events = events};
  while (!stopping_ && absl::Now() < deadline) {
    if (poll(&watched, 1, kStopCheckMilliseconds) > 0) return true;
  }
  return false;
}

template <typename Operation>
ssize_t Connection::Transfer(short events, absl::Time deadline, Operation operation) {
  do {
    ERR_clear_error();
    const ssize_t moved = operation();
    if (moved > 0) return moved;
    if (tls_) {
      const int error = SSL_get_error(tls_.get(), static_cast<int>(moved));
      if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) return -1;
      events = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    } else if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
      return -1;
    }
  } while (WaitFor(events, deadline));
  return -1;
}

ssize_t Connection::read(char* data, size_t size) {
  if (allowed_bytes_ == 0) return -1;
  if (consumed_ == buffer_.size()) {
    buffer_.resize(kReadBytes);
    const ssize_t received = Transfer(POLLIN, read_deadline_, [&]() -> ssize_t {
      return tls_ ? SSL_read(tls_.get(), buffer_.data(), kReadBytes)
                  : recv(socket_, buffer_.data(), kReadBytes, 0);
    });
    buffer_.resize(std::max<ssize_t>(received, 0));
    consumed_ = 0;
    if (received < 0) return -1;
  }
  const size_t copied = buffer_.copy(data, std::min<uint64_t>(size, allowed_bytes_), consumed_);
  consumed_ += copied;
  allowed_bytes_ -= copied;
  return static_cast<ssize_t>(copied);
}

// Writes everything, because httplib does not always go on after a partial write.
ssize_t Connection::write(const char* data, size_t size) {
  for (size_t done = 0; done < size;) {
    const int part = static_cast<int>(std::min<size_t>(size - done, 1 << 20));
    const ssize_t sent = Transfer(POLLOUT, absl::Now() + kWriteStall, [&]() -> ssize_t {
      return tls_ ? SSL_write(tls_.get(), data + done, part)
                  : send(socket_, data + done, part, MSG_NOSIGNAL);
    });
    if (sent < 0) return -1;
    done += sent;
  }
  return static_cast<ssize_t>(size);
}

bool Connection::is_writable() const {
  pollfd watched{.fd = socket_, .events = POLLRDHUP};
  return !stopping_ && poll(&watched, 1, 0) <= 0;
}

}  // namespace wolff::server
