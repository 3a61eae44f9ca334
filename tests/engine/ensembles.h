#pragma once

#include <string>
#include <vector>

#include "engine/run/ensemble.h"
#include "tests/engine/chains.h"
#include "tests/engine/strips.h"

namespace wolff::testing {

// The config at each temperature, as the runs of one job.
std::vector<Ensemble::Member> MembersAt(const RunConfig& config,
                                        const std::vector<double>& temperatures);

struct Outcome {
  RunDescription plan;
  ChainProgress progress;
  SeriesSummary summary;
  Estimates estimates;

  StartReport::Outcome starts() const { return progress.traps.start.value().outcome; }
};

// Each throws if the engine refuses.
std::vector<Outcome> RunMembers(const std::vector<Ensemble::Member>& members, int64_t samples);
Outcome RunAlone(const RunConfig& config, int64_t samples);

// Runs the config at each temperature, and compares it with its transfer matrix, closely enough to
// expose 1% of the energy. Returns the reports of the first.
TrapReports ExpectRunsMatchStrip(const RunConfig& config, const std::vector<double>& temperatures,
                                 const SpinStates& states, const StripField& field,
                                 int64_t samples);

Estimates ByName(const std::vector<Estimator>& observables, const std::vector<Estimate>& estimates);

}  // namespace wolff::testing
