// Times the bare update loop of one model, as scalar_baseline does.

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
#include "engine/simd/targets.h"

ABSL_FLAG(bool, case, false, "time the case that the arguments give");
ABSL_FLAG(std::string, kernel, "auto", "auto, tile or general");
ABSL_FLAG(std::string, lattice, "", "a lattice other than the hypercubic");
ABSL_FLAG(std::string, move, "", "the move; for vectors, uniform by default, as in the baseline");
ABSL_FLAG(std::string, potential, "", "a formula for the field");
ABSL_FLAG(std::string, target, "", "hold Highway to this target, such as AVX2");
ABSL_FLAG(double, coupling, 1, "J");
ABSL_FLAG(double, warm_up, 100, "sweeps before the timing starts");
ABSL_FLAG(bool, details, false, "also print the kernel, a measurement's cost and the peak memory");

namespace wolff::internal {
namespace {

constexpr char kUsage[] =
    "usage: wolff_bench --case MODEL DIM L T H SECONDS\n"
    "MODEL is ising, pottsQ, clockQ, xy, heisenberg, vectorN or dgm. See also --helpfull.\n"
    "tests/bench/table.py runs the whole table.";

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
  config.kernel = absl::GetFlag(FLAGS_kernel);
  config.lattice = absl::GetFlag(FLAGS_lattice);
  config.potential = absl::GetFlag(FLAGS_potential);
  config.coupling = absl::GetFlag(FLAGS_coupling);
  config.move = absl::GetFlag(FLAGS_move);
  if (config.move.empty() && (model == "xy" || model == "heisenberg")) config.move = "uniform";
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
  std::printf("kernel %s measure_ns_per_site %.3f peak_kilobytes %ld\n",
              run.description.kernel.c_str(), (CpuSeconds() - start) * 1e9 / measured,
              usage.ru_maxrss);
  return absl::OkStatus();
}

absl::Status TimeCase(const std::vector<char*>& arguments) {
  constexpr int64_t kAnyClusters = int64_t{1} << 62;
  if (!UseSimdTarget(absl::GetFlag(FLAGS_target))) {
    return BadValue("target", UnknownChoice(absl::GetFlag(FLAGS_target), SimdTargets()));
  }
  double seconds = 0;
  const absl::StatusOr<RunConfig> config = ReadCase(arguments, seconds);
  if (!config.ok()) return config.status();
  WOLFF_ASSIGN_OR_RETURN(PreparedRun run, PrepareBuiltIn(*config, nullptr));
  const SumRequest request = run.recorder.MakeRequest(run.lattice);
  AbortCheck never;
  const auto system = run.factory.make({*config, run.lattice, request, never});
  Schedule schedule(run.description, *system, config->temperature, {}, never);

  ClusterTally tally;
  const double warm_up = absl::GetFlag(FLAGS_warm_up) * static_cast<double>(run.lattice.sites());
  WOLFF_RETURN_IF_ERROR(
      schedule.Run({kAnyClusters, static_cast<int64_t>(warm_up)}, tally).status());
  tally = {};
  const double start = CpuSeconds();
  do {
    WOLFF_RETURN_IF_ERROR(schedule.Run({kAnyClusters, 1'000'000}, tally).status());
  } while (CpuSeconds() - start < seconds);
  const auto flipped = static_cast<double>(tally.sites);
  std::printf("ns_per_site %.3f mean_cluster %.1f\n", (CpuSeconds() - start) * 1e9 / flipped,
              flipped / static_cast<double>(tally.clusters));
  return absl::GetFlag(FLAGS_details) ? PrintDetails(run, system->state()) : absl::OkStatus();
}

}  // namespace
}  // namespace wolff::internal

int main(int argc, char** argv) {
  absl::SetProgramUsageMessage(wolff::internal::kUsage);
  const absl::Status status = wolff::internal::TimeCase(absl::ParseCommandLine(argc, argv));
  if (status.ok()) return 0;
  std::fprintf(stderr, "%s\n", std::string(status.message()).c_str());
  return 2;
}
