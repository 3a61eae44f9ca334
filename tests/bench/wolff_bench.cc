// Times one model: its bare update loop, as scalar_baseline does, or a whole run's cost.

#include <sys/resource.h>

#include <cstdio>
#include <ctime>
#include <string>
#include <vector>

#include "absl/flags/flag.h"
#include "absl/flags/parse.h"
#include "absl/flags/usage.h"
#include "absl/strings/numbers.h"
#include "engine/base/errors.h"
#include "engine/run/prepare.h"
#include "engine/run/schedule.h"
#include "engine/run/simulation.h"
#include "engine/simd/targets.h"
#include "engine/stats/estimate.h"

ABSL_FLAG(bool, case, false, "time the updates of the case that the arguments give");
ABSL_FLAG(bool, cost, false, "sample that case, and print each error^2 x CPU seconds");
ABSL_FLAG(std::string, update, "", "the update; wolff for --case, and auto for --cost");
ABSL_FLAG(std::string, kernel, "auto", "auto, tile or general");
ABSL_FLAG(std::string, lattice, "", "a lattice other than the hypercubic");
ABSL_FLAG(std::string, move, "", "the move; for --case on vectors, uniform, as in the baseline");
ABSL_FLAG(std::string, potential, "", "a formula for the field");
ABSL_FLAG(std::string, target, "", "hold Highway to this target, such as AVX2");
ABSL_FLAG(double, coupling, 1, "J");
ABSL_FLAG(double, dilution, 0, "the share of bonds that are removed");
ABSL_FLAG(double, negative_bonds, 0, "the share of bonds that are reversed");
ABSL_FLAG(double, random_field, 0, "the strength of a random field");
ABSL_FLAG(uint64_t, seed, 0, "the seed");
ABSL_FLAG(double, warm_up, 100, "sweeps before the timing starts");
ABSL_FLAG(bool, details, false, "also print the kernel, a measurement's cost and the peak memory");

namespace wolff::internal {
namespace {

constexpr char kUsage[] =
    "usage: wolff_bench --case|--cost MODEL DIM L T H SECONDS\n"
    "MODEL is ising, pottsQ, clockQ, xy, heisenberg, vectorN or dgm. See also --helpfull.\n"
    "tests/bench/cost.py and tests/bench/table.py run the whole tables.";

double CpuSeconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

absl::StatusOr<RunConfig> ReadCase(const std::vector<char*>& arguments, double& seconds) {
  RunConfig config;
  size_t dimensions = 0;
  int64_t side = 0;
  if (arguments.size() != 7 || !absl::SimpleAtoi(arguments[2], &dimensions) ||
      dimensions > kMaxDimensions || !absl::SimpleAtoi(arguments[3], &side) ||
      !absl::SimpleAtod(arguments[4], &config.temperature) ||
      !absl::SimpleAtod(arguments[5], &config.field) || !absl::SimpleAtod(arguments[6], &seconds)) {
    return absl::InvalidArgumentError(kUsage);
  }
  const std::string model = arguments[1];
  config.model = model.substr(0, model.find_first_of("0123456789"));
  int& count = config.model == "vector" ? config.n : config.q;
  if (!absl::SimpleAtoi(model.substr(config.model.size()), &count)) count = 0;
  config.size.assign(dimensions, side);
  config.update = absl::GetFlag(FLAGS_update);
  config.kernel = absl::GetFlag(FLAGS_kernel);
  config.lattice = absl::GetFlag(FLAGS_lattice);
  config.potential = absl::GetFlag(FLAGS_potential);
  config.coupling = absl::GetFlag(FLAGS_coupling);
  config.dilution = absl::GetFlag(FLAGS_dilution);
  config.negative_bonds = absl::GetFlag(FLAGS_negative_bonds);
  config.random_field = absl::GetFlag(FLAGS_random_field);
  config.seed = absl::GetFlag(FLAGS_seed);
  config.move = absl::GetFlag(FLAGS_move);
  return config;
}

absl::Status PrintDetails(PreparedRun& run, State& state) {
  const double start = CpuSeconds();
  double measured = 0;
  while (measured < 1e7) {
    WOLFF_RETURN_IF_ERROR(run.recorder.Sum(state).status());
    measured += static_cast<double>(run.description.sites);
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("kernel %s layout %s measure_ns_per_site %.3f peak_kilobytes %ld\n",
              run.description.kernel.c_str(), run.description.resolved.layout.c_str(),
              (CpuSeconds() - start) * 1e9 / measured, usage.ru_maxrss);
  return absl::OkStatus();
}

absl::Status TimeUpdates(RunConfig config, double seconds) {
  constexpr int64_t kAnyRounds = int64_t{1} << 62;
  if (config.update.empty()) config.update = "wolff";
  const bool vectors = config.model == "xy" || config.model == "heisenberg";
  if (config.update == "wolff" && config.move.empty() && vectors) config.move = "uniform";
  WOLFF_ASSIGN_OR_RETURN(PreparedRun run, PrepareBuiltIn(config, nullptr));
  const SumRequest request = run.recorder.MakeRequest(run.lattice);
  AbortCheck never;
  const auto system = run.factory.make({config, run.lattice, request, never});
  Schedule schedule(run.description, *system, config.temperature, {config.seed}, never);

  ClusterTally tally;
  const double warm_up = absl::GetFlag(FLAGS_warm_up) * static_cast<double>(run.lattice.sites());
  schedule.SetTuning(true);
  WOLFF_RETURN_IF_ERROR(schedule.Run({kAnyRounds, static_cast<int64_t>(warm_up)}, tally).status());
  schedule.SetTuning(false);
  Work all;
  const double start = CpuSeconds();
  do {
    WOLFF_ASSIGN_OR_RETURN(const Work done, schedule.Run({kAnyRounds, 1'000'000}, tally));
    all += done;
  } while (CpuSeconds() - start < seconds);
  const auto sites = static_cast<double>(all.sites);
  std::printf("ns_per_site %.3f mean_cluster %.1f\n", (CpuSeconds() - start) * 1e9 / sites,
              sites / static_cast<double>(all.steps));
  return absl::GetFlag(FLAGS_details) ? PrintDetails(run, system->state()) : absl::OkStatus();
}

// A cost is of the sampling alone. The time before it is printed apart.
absl::Status MeasureCost(const RunConfig& config, double seconds) {
  const double created = CpuSeconds();
  WOLFF_ASSIGN_OR_RETURN(const auto simulation, Simulation::Create(config));
  std::vector<std::vector<double>> columns;
  WOLFF_RETURN_IF_ERROR(simulation->Advance(0, {}, columns));
  const double start = CpuSeconds();
  SeriesSummary summary;
  for (int64_t batch = 16; CpuSeconds() - start < seconds; batch += batch / 8) {
    columns.clear();
    WOLFF_RETURN_IF_ERROR(simulation->Advance(batch, {}, columns));
    summary.Append(columns);
  }
  const double spent = CpuSeconds() - start;
  const std::vector<Estimator>& observables = simulation->plan().series.observables;
  const auto estimates = EstimateReplicas({&summary}, observables, config.temperature);
  for (size_t i = 0; i < observables.size(); ++i) {
    const std::string& name = observables[i].name;
    if (name != "energy" && name != "magnetization_squared" && name != "width_squared") continue;
    // From tau, which unlike the jackknife's error gets better as the run grows.
    const SeriesSummary::Level& sums = summary.columns()[observables[i].column].levels[0];
    const auto count = static_cast<double>(summary.samples());
    const double variance = sums.squares / count - (sums.sum / count) * (sums.sum / count);
    const char* label = name == "energy" ? "energy" : "order";
    std::printf("%s %.7g %s_tau %.3g %s_cost %.3g ", label, estimates[i].mean, label,
                estimates[i].tau, label, 2 * estimates[i].tau * variance / count * spent);
  }
  const auto& mix = simulation->progress().mix;
  std::string schedule =
      mix ? absl::StrCat(mix->rounds_per_sample, "x(", mix->schedule, ")") : "wolff";
  std::erase(schedule, ' ');
  std::printf("samples %ld warm_up_seconds %.3g schedule %s\n", summary.samples(), start - created,
              schedule.c_str());
  return absl::OkStatus();
}

absl::Status RunCase(const std::vector<char*>& arguments) {
  if (!UseSimdTarget(absl::GetFlag(FLAGS_target))) {
    return BadValue("target", UnknownChoice(absl::GetFlag(FLAGS_target), SimdTargets()));
  }
  double seconds = 0;
  WOLFF_ASSIGN_OR_RETURN(const RunConfig config, ReadCase(arguments, seconds));
  return absl::GetFlag(FLAGS_cost) ? MeasureCost(config, seconds) : TimeUpdates(config, seconds);
}

}  // namespace
}  // namespace wolff::internal

int main(int argc, char** argv) {
  absl::SetProgramUsageMessage(wolff::internal::kUsage);
  const absl::Status status = wolff::internal::RunCase(absl::ParseCommandLine(argc, argv));
  if (status.ok()) return 0;
  std::fprintf(stderr, "%s\n", std::string(status.message()).c_str());
  return 2;
}
