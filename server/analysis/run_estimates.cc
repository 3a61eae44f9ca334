#include "server/analysis/run_estimates.h"

#include <algorithm>

namespace wolff::server {

bool HaveColumnsOf(const RunDescription& plan, std::span<const ChainRecord> chains) {
  return std::ranges::all_of(chains, [&](const ChainRecord& chain) {
    return chain.summary.samples() == 0 ||
           chain.summary.columns().size() == plan.series.columns.size();
  });
}

int CountRealizations(const v1::JobSpec& spec, const RunDescription& plan) {
  return plan.disordered ? std::max(spec.realizations(), 1) : 1;
}

std::vector<Estimate> EstimateRun(const v1::JobSpec& spec, const RunDescription& plan,
                                  std::span<const ChainRecord> chains,
                                  std::span<const Estimator> observables, double temperature) {
  std::vector<Replicas> realizations(CountRealizations(spec, plan));
  for (size_t i = 0; i < chains.size(); ++i) {
    realizations[i * realizations.size() / chains.size()].push_back(&chains[i].summary);
  }
  return realizations.size() == 1 ? EstimateReplicas(realizations[0], observables, temperature)
                                  : EstimateDisorderAverage(realizations, observables, temperature);
}

const Estimator* FindObservable(const RunDescription& plan, const std::string& name) {
  const auto found = std::ranges::find(plan.series.observables, name, &Estimator::name);
  return found == plan.series.observables.end() ? nullptr : &*found;
}

std::string TargetObservable(const v1::JobSpec& spec) {
  return spec.target_observable().empty() ? "energy" : spec.target_observable();
}

}  // namespace wolff::server
