// Every row of the exact tables, on each kernel, move and SIMD target that applies to it.

#include <gtest/gtest.h>

#include <cmath>
#include <fstream>

#include "absl/strings/str_split.h"
#include "engine/simd/targets.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

struct ExactCase {
  std::string flags;
  std::map<std::string, double> values;

  friend std::ostream& operator<<(std::ostream& out, const ExactCase& c) { return out << c.flags; }
};

std::vector<ExactCase> ReadExactTable(const std::string& name) {
  std::ifstream file(std::string(WOLFF_TEST_DATA) + "/reference/" + name);
  std::string line;
  std::getline(file, line);
  const std::vector<std::string> header = absl::StrSplit(line, '\t');
  std::vector<ExactCase> rows;
  while (std::getline(file, line)) {
    const std::vector<std::string> cells = absl::StrSplit(line, '\t');
    ExactCase& row = rows.emplace_back(ExactCase{cells[0]});
    for (size_t c = 1; c < cells.size(); ++c) {
      if (!cells[c].empty()) row.values[header[c]] = std::stod(cells[c]);
    }
  }
  return rows;
}

std::vector<ExactCase> OnEachKernelAndMove(const std::string& table) {
  std::vector<ExactCase> cases;
  for (const ExactCase& row : ReadExactTable(table)) {
    std::vector<std::string> moves = {"auto"};
    if (PlanRun(Flags(row.flags)).value().n > 0)
      moves = {"uniform", "small", "mixed", "harmonic", "symmetric"};
    for (const std::string& move : moves) {
      for (const char* kernel : {"general", "tile"}) {
        const std::string flags = row.flags + " --kernel " + kernel + " --move " + move;
        const bool may_not_apply =
            move == "harmonic" || move == "symmetric" || kernel == std::string("tile");
        if (!may_not_apply || PlanRun(Flags(flags)).ok()) cases.push_back({flags, row.values});
      }
    }
  }
  return cases;
}

// Whether a bias of 1% would stand four errors out.
bool ExposesOnePercent(const Estimates& estimates, const ExactCase& exact) {
  for (const char* name : {"energy", "magnetization_squared"}) {
    if (!exact.values.contains(name)) continue;
    if (!(estimates.at(name).error <= 0.0025 * std::abs(exact.values.at(name)))) return false;
  }
  return true;
}

// <cluster_size> = N <m^2> for a ferromagnet whose field favours one state everywhere.
bool ClusterSizeIsSquaredMagnetization(const RunConfig& config) {
  return (config.model == "ising" || (config.model == "potts" && config.field >= 0)) &&
         config.coupling >= 0 && config.coupling_components.empty() && !config.site_fields &&
         config.field_components.empty() && config.potential.empty() && !config.evertz_x;
}

void ExpectExact(const RunConfig& config, const ExactCase& exact) {
  constexpr int64_t kStep = 20'000;
  Sampler sampler(config);
  Estimates estimates;
  int64_t samples = 0;
  do {
    const int64_t more = std::max(kStep, samples / 4);
    estimates = sampler.Add(more);
    ASSERT_LT(samples += more, 2000 * kStep) << "the errors do not shrink";
  } while (!ExposesOnePercent(estimates, exact));
  for (const auto& [name, value] : exact.values) ExpectWithinErrors(estimates, name, value);
  if (!exact.values.contains("magnetization_squared")) return;
  const double squared = exact.values.at("magnetization_squared");
  if (estimates.contains("improved_magnetization_squared")) {
    ExpectWithinErrors(estimates, "improved_magnetization_squared", squared);
  }
  if (ClusterSizeIsSquaredMagnetization(config)) {
    ExpectWithinErrors(estimates, "cluster_size", PlanRun(config)->sites * squared);
  }
}

class ExactTest : public ::testing::TestWithParam<ExactCase> {};

TEST_P(ExactTest, Matches) {
  RunConfig config = Flags(GetParam().flags);
  config.sweeps_per_sample = std::max(2.0, 30.0 / PlanRun(config)->sites);
  ExpectExact(config, GetParam());
  if (config.kernel != "tile") return;
  const bool discrete = PlanRun(config)->n == 0;
  const Columns best = Series(config, 300);
  const std::vector<std::string> targets = SimdTargets();
  for (size_t t = 1; t < targets.size(); ++t) {
    SCOPED_TRACE(targets[t]);
    const TargetScope scope(targets[t]);
    if (discrete) {
      EXPECT_TRUE(Series(config, 300) == best);
    } else if (config.move == (config.potential.empty() ? "mixed" : "symmetric")) {
      // The move is drawn outside the SIMD code, and these draw every kind of mirror.
      config.chain = t;
      ExpectExact(config, GetParam());
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Reference, ExactTest,
                         ::testing::ValuesIn(OnEachKernelAndMove("exact.tsv")));
INSTANTIATE_TEST_SUITE_P(More, ExactTest,
                         ::testing::ValuesIn(OnEachKernelAndMove("more_exact.tsv")));

TEST(ExactTableTest, TheTileKernelTakesEveryReferenceRow) {
  const std::vector<ExactCase> rows = ReadExactTable("exact.tsv");
  EXPECT_EQ(rows.size(), 29);
  for (const ExactCase& row : rows)
    EXPECT_TRUE(PlanRun(Flags(row.flags + " --kernel tile")).ok()) << row;
}

}  // namespace
}  // namespace wolff::testing
