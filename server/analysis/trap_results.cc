#include "server/analysis/trap_results.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "server/base/text.h"

namespace wolff::server {
namespace {

constexpr int64_t kFewestRoundTrips = 10;
// Enough for errors of a few per cent of the difference between two wells.
constexpr double kUsefulRoundTrips = 300;

std::string InSomeChains(int count, size_t chains) {
  return chains > 1 ? absl::StrFormat(" in %d of %d chains", count, chains) : "";
}

// A fit to default runs of the ten-state Potts model at its transition, from 12x12 to 32x32.
double WalkSeconds(int64_t sites) { return 400 * std::pow(static_cast<double>(sites) / 1024, 2.3); }

std::string Remedy(const RunDescription& plan, const StartReport& report) {
  const std::string walk =
      absl::StrCat("the ensemble multicanonical, which would need roughly ",
                   RoughDuration(WalkSeconds(plan.sites)), " of CPU at this size");
  if (plan.update != "auto" && plan.update != "local") {
    return "Leave out the update and the keys of clusters, so that the run can settle it";
  }
  if (report.first_order) return "This looks like a first-order transition. Use " + walk;
  if (report.tempered_seconds == 0) {
    return "Use the ensemble tempering, whose round trips tell how long it needs, or a smaller "
           "size";
  }
  const double needed =
      report.tempered_seconds * kUsefulRoundTrips / std::max<int64_t>(report.round_trips, 1);
  return absl::StrFormat(
      "Tempering made %d round trips in about %s of CPU, so the ensemble tempering would need %s "
      "%s; a smaller size or a higher temperature needs less",
      report.round_trips, RoughDuration(report.tempered_seconds),
      report.round_trips > 0 ? "roughly" : "over", RoughDuration(needed));
}

void FillStartCheck(const RunDescription& plan, std::span<const ChainRecord> chains,
                    v1::RunResult& result) {
  constexpr const char* kOutcomes[] = {"agreed", "joined", "tempered", "metastable"};
  const StartReport* worst = nullptr;
  int count = 0;
  for (const ChainRecord& chain : chains) {
    const std::optional<StartReport>& report = chain.progress.traps.start;
    if (!report) continue;
    if (worst == nullptr || report->outcome > worst->outcome) {
      worst = &*report;
      count = 0;
    }
    count += report->outcome == worst->outcome ? 1 : 0;
  }
  if (worst == nullptr) return;
  v1::StartCheck& check = *result.mutable_start_check();
  check.set_outcome(kOutcomes[static_cast<int>(worst->outcome)]);
  check.set_chains(count);
  check.set_starts(static_cast<int>(worst->starts));
  std::vector<std::string> endings;
  for (const StartReport::Ending& ending : worst->endings) {
    v1::StartCheck::Ending& added = *check.add_endings();
    added.set_start(ending.start);
    added.set_energy(ending.energy);
    added.set_magnetization(ending.magnetization);
    added.set_abs_magnetization(ending.abs_magnetization);
    endings.push_back(absl::StrFormat(
        "energy %.4g, magnetization %.3f and abs_magnetization %.3f (%s)", ending.energy,
        ending.magnetization, ending.abs_magnetization, ending.start));
  }
  if (worst->outcome != StartReport::Outcome::kMetastable) return;
  result.add_warnings(absl::StrFormat(
      "metastable: unlike starts ended in different states%s, and the results are those of the "
      "first alone: %s. %s.",
      InSomeChains(count, chains.size()), absl::StrJoin(endings, "; "), Remedy(plan, *worst)));
}

// `report_of` gives a chain's LadderReport or WalkReport. Returns the fewest round trips.
template <class ReportOf>
int64_t JudgeRoundTrips(std::span<const ChainRecord> chains, ReportOf report_of,
                        const char* otherwise, v1::RunResult& result) {
  int64_t fewest = INT64_MAX;
  int few = 0;
  int unmixed = 0;
  for (const ChainRecord& chain : chains) {
    const auto& report = report_of(chain.progress.traps);
    if (!report) continue;
    fewest = std::min(fewest, report->round_trips);
    few += report->round_trips < kFewestRoundTrips ? 1 : 0;
    unmixed += report->mixed ? 0 : 1;
  }
  if (unmixed > 0) {
    result.add_warnings(absl::StrFormat(
        "few_round_trips: thermalisation ended%s before enough round trips between the lowest "
        "well and the hot end, so wells may have the wrong weights; %s",
        InSomeChains(unmixed, chains.size()), otherwise));
  } else if (few > 0) {
    result.add_warnings(absl::StrFormat(
        "few_round_trips: sampling had as few as %d round trips between the lowest well and the "
        "hot end%s, and the errors need at least %d; take more samples",
        fewest, InSomeChains(few, chains.size()), kFewestRoundTrips));
  }
  return fewest;
}

void FillTempering(std::span<const ChainRecord> chains, v1::RunResult& result) {
  const auto first = std::ranges::find_if(
      chains, [](const ChainRecord& chain) { return chain.progress.traps.ladder.has_value(); });
  if (first == chains.end()) return;
  const LadderReport ladder = first->progress.traps.ladder.value_or(LadderReport());
  v1::Tempering& tempering = *result.mutable_tempering();
  tempering.mutable_temperatures()->Add(ladder.temperatures.begin(), ladder.temperatures.end());
  tempering.mutable_swap_rates()->Add(ladder.swap_rates.begin(), ladder.swap_rates.end());
  tempering.set_sweeps_per_sample(EnsembleSweepsPerSample(first->progress));
  tempering.set_round_trips(JudgeRoundTrips(
      chains, [](const TrapReports& traps) -> auto& { return traps.ladder; },
      "give a longer thermalization or a smaller size, or at a first-order transition use the "
      "ensemble multicanonical",
      result));
}

void FillMulticanonical(std::span<const ChainRecord> chains, v1::RunResult& result) {
  const std::optional<WalkReport>& walk = chains.front().progress.traps.walk;
  if (!walk) return;
  v1::Multicanonical& filled = *result.mutable_multicanonical();
  filled.set_sweeps(walk->sweeps);
  filled.set_round_trips(JudgeRoundTrips(
      chains, [](const TrapReports& traps) -> auto& { return traps.walk; }, "use a smaller size",
      result));
  v1::DensityOfStates& density = *filled.mutable_density_of_states();
  density.set_bin_width(walk->bin_width);
  density.mutable_energies()->Add(walk->energies.begin(), walk->energies.end());
  density.mutable_log_density()->Add(walk->log_density.begin(), walk->log_density.end());
  density.mutable_errors()->Add(walk->errors.begin(), walk->errors.end());
}

}  // namespace

double EnsembleSweepsPerSample(const ChainProgress& progress) {
  const auto& [start, ladder, walk] = progress.traps;
  if (ladder) return static_cast<double>(ladder->turns_per_sample) * ladder->sweeps_per_turn;
  return walk ? static_cast<double>(walk->sweeps) / std::max<int64_t>(progress.samples, 1) : 0;
}

void FillTrapResults(const RunDescription& plan, std::span<const ChainRecord> chains,
                     v1::RunResult& result) {
  FillStartCheck(plan, chains, result);
  FillTempering(chains, result);
  FillMulticanonical(chains, result);
}

}  // namespace wolff::server
