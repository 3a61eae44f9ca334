#include "server/transport/http/listener.h"

#include <sys/socket.h>

#include <cerrno>
#include <chrono>
#include <future>
#include <list>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "server/transport/http/connection.h"

namespace wolff::server {
namespace {

constexpr uint64_t kMaxHeadBytes = 64 << 10;
constexpr absl::Duration kHeadTime = absl::Seconds(10);
constexpr absl::Duration kBodyTime = absl::Minutes(5);

// A thread for each connection. At the limit, new ones wait in the kernel's backlog.
class ConnectionThreads final : public httplib::TaskQueue {
 public:
  void enqueue(std::function<void()> task) override {
    on_idle();
    while (running_.size() >= Listener::kMaxConnections) {
      running_.front().wait_for(std::chrono::milliseconds(10));
      on_idle();
    }
    try {
      running_.push_back(std::async(std::launch::async, task));
    } catch (const std::system_error&) {
      task();  // There is no thread to be had.
    }
  }

  void on_idle() override {
    running_.remove_if([](const std::future<void>& task) {
      return task.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
  }

  void shutdown() override { running_.clear(); }

 private:
  std::list<std::future<void>> running_;
};

}  // namespace

Listener::~Listener() {
  if (!acceptor_.joinable()) return;
  stopping_ = true;
  stop();
  acceptor_.join();
}

absl::Status Listener::UseTls(const std::string& certificate_path, const std::string& key_path) {
  tls_.reset(SSL_CTX_new(TLS_server_method()));
  if (!tls_ || SSL_CTX_set_min_proto_version(tls_.get(), TLS1_2_VERSION) != 1 ||
      SSL_CTX_use_certificate_chain_file(tls_.get(), certificate_path.c_str()) != 1 ||
      SSL_CTX_use_PrivateKey_file(tls_.get(), key_path.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(tls_.get()) != 1) {
    return absl::InvalidArgumentError(absl::StrCat("tls_cert: ", certificate_path, " and ",
                                                   key_path,
                                                   " are not a PEM certificate and its key"));
  }
  return absl::OkStatus();
}

absl::StatusOr<int> Listener::Start(const Address& address) {
  new_task_queue = [] { return new ConnectionThreads; };
  set_tcp_nodelay(true);
  // httplib's default, SO_REUSEPORT, would let a second server share the port.
  set_socket_options([](socket_t socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
  const auto& [host, port] = address;
  const int bound = port == 0 ? bind_to_any_port(host) : bind_to_port(host, port) ? port : -1;
  if (bound < 0) {
    return absl::UnavailableError("http: cannot listen on " + address.ToString() +
                                  "; the port is in use, or the address is not this machine's");
  }
  // httplib's backlog of 5 is less than one browser opens at once.
  ::listen(svr_sock_, SOMAXCONN);
  acceptor_ = std::thread([this] { listen_after_bind(); });
  // Until then, stop() does nothing.
  while (!is_running()) std::this_thread::yield();
  return bound;
}

bool Listener::process_and_close_socket(socket_t socket) {
  Connection connection(socket, tls_.get(), stopping_);
  connection.Allow(kMaxHeadBytes, kHeadTime);
  bool closed = false;
  return process_request(connection, /*close_connection=*/true, closed, [&](auto& request) {
    connection.Allow(request.template get_header_value<uint64_t>("Content-Length"), kBodyTime);
    // httplib would spend seconds on Brotli's best, and copy a body for each of many ranges.
    request.headers.erase("Accept-Encoding");
    request.ranges.clear();
  });
}

}  // namespace wolff::server
