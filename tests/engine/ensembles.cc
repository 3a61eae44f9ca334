#include "tests/engine/ensembles.h"

#include <gtest/gtest.h>

#include <stdexcept>

namespace wolff::testing {

std::vector<Ensemble::Member> MembersAt(const RunConfig& config,
                                        const std::vector<double>& temperatures) {
  std::vector<Ensemble::Member> members;
  for (const double temperature : temperatures) {
    RunConfig own = config;
    own.temperature = temperature;
    own.run = members.size();
    members.push_back({own, Resolve(own).value()});
  }
  return members;
}

Estimates ByName(const std::vector<Estimator>& observables,
                 const std::vector<Estimate>& estimates) {
  Estimates by_name;
  for (size_t i = 0; i < observables.size(); ++i) by_name[observables[i].name] = estimates[i];
  return by_name;
}

std::vector<Outcome> RunMembers(const std::vector<Ensemble::Member>& members, int64_t samples) {
  const std::unique_ptr<Ensemble> ensemble = Ensemble::Create(members).value();
  const std::vector<int64_t> goals(members.size(), samples);
  std::vector<Columns> columns;
  const absl::Status status = ensemble->Advance({goals}, {}, columns);
  if (!status.ok()) throw std::runtime_error(status.ToString());
  std::vector<Outcome> outcomes;
  for (int i = 0; i < ensemble->size(); ++i) {
    Outcome& outcome = outcomes.emplace_back(Outcome{ensemble->plan(i), ensemble->progress(i)});
    outcome.summary.Append(columns[i]);
    const std::vector<Estimator>& observables = outcome.plan.series.observables;
    outcome.estimates = ByName(observables, EstimateReplicas({&outcome.summary}, observables,
                                                             members[i].config.temperature));
  }
  return outcomes;
}

TrapReports ExpectRunsMatchStrip(const RunConfig& config, const std::vector<double>& temperatures,
                                 const SpinStates& states, const StripField& field,
                                 int64_t samples) {
  const auto members = MembersAt(config, temperatures);
  const std::vector<Outcome> outcomes = RunMembers(members, samples);
  for (size_t i = 0; i < members.size(); ++i) {
    SCOPED_TRACE(temperatures[i]);
    const StripAverages exact = SolveStrip(members[i].config, states, field);
    ExpectWithinErrors(outcomes[i].estimates, "energy", exact.energy);
    ExpectWithinErrors(outcomes[i].estimates, "magnetization", exact.magnetization);
    EXPECT_LT(kSigmas * outcomes[i].estimates.at("energy").error, 0.01 * std::abs(exact.energy));
  }
  return outcomes[0].progress.traps;
}

Outcome RunAlone(const RunConfig& config, int64_t samples) {
  return RunMembers(MembersAt(config, {config.temperature}), samples)[0];
}

}  // namespace wolff::testing
