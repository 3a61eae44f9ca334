#include "server/base/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <exception>
#include <mutex>
#include <vector>

namespace wolff::server {
namespace {

// Values that are read when they are scraped.
class Probes : public prometheus::Collectable {
 public:
  struct Probe {
    prometheus::MetricFamily family;
    std::function<double()> read;
  };

  void Add(Probe probe) {
    const std::lock_guard lock(mutex_);
    probes_.push_back(std::move(probe));
  }

  std::vector<prometheus::MetricFamily> Collect() const override {
    const std::lock_guard lock(mutex_);
    std::vector<prometheus::MetricFamily> families;
    for (const Probe& probe : probes_) {
      prometheus::ClientMetric& metric = families.emplace_back(probe.family).metric.emplace_back();
      metric.gauge.value = metric.counter.value = probe.read();
    }
    return families;
  }

 private:
  mutable std::mutex mutex_;
  std::vector<Probe> probes_;
};

}  // namespace

struct Metrics::State {
  std::shared_ptr<Probes> probes = std::make_shared<Probes>();
  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& calls =
      prometheus::BuildCounter().Name("wolff_calls_total").Help("Calls ended.").Register(*registry);
  prometheus::Family<prometheus::Histogram>& call_seconds =
      prometheus::BuildHistogram()
          .Name("wolff_call_seconds")
          .Help("The duration of calls that are not streams.")
          .Register(*registry);
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics() : state_(std::make_unique<State>()) {}

Metrics::~Metrics() = default;

void Metrics::Add(Kind kind, std::string name, std::string help, std::function<double()> read) {
  const auto type =
      kind == Kind::kGauge ? prometheus::MetricType::Gauge : prometheus::MetricType::Counter;
  state_->probes->Add({{std::move(name), std::move(help), type}, std::move(read)});
}

void Metrics::CountCall(const std::string& method, absl::StatusCode code) {
  state_->calls.Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}).Increment();
}

void Metrics::TimeCall(const std::string& method, double seconds) {
  static const prometheus::Histogram::BucketBoundaries kBounds = {0.001, 0.005, 0.02, 0.05,
                                                                  0.1,   0.5,   2,    10};
  state_->call_seconds.Add({{"method", method}}, kBounds).Observe(seconds);
}

absl::StatusOr<Address> Metrics::Serve(Address address) {
  // The exposer takes no host names.
  if (address.host == "localhost") address.host = "127.0.0.1";
  try {
    state_->exposer = std::make_unique<prometheus::Exposer>(address.ToString());
  } catch (const std::exception&) {
    return absl::UnavailableError("metrics: cannot listen on " + address.ToString() +
                                  "; the port is in use, or the address is not this machine's");
  }
  state_->exposer->RegisterCollectable(state_->probes);
  state_->exposer->RegisterCollectable(state_->registry);
  address.port = state_->exposer->GetListeningPorts().front();
  return address;
}

void Metrics::Stop() { state_->exposer.reset(); }

}  // namespace wolff::server
