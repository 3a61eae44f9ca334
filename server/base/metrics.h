#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "server/base/address.h"

namespace wolff::server {

// The server's Prometheus metrics. Thread-safe.
class Metrics {
 public:
  enum class Kind { kGauge, kCounter };

  Metrics();
  ~Metrics();

  // `read` is called at each scrape, from another thread, until Stop.
  void Add(Kind kind, std::string name, std::string help, std::function<double()> read);
  void CountCall(const std::string& method, absl::StatusCode code);
  void TimeCall(const std::string& method, double seconds);

  // Serves /metrics, and returns the address with its port filled in.
  absl::StatusOr<Address> Serve(Address address);
  void Stop();

 private:
  struct State;
  const std::unique_ptr<State> state_;
};

}  // namespace wolff::server
