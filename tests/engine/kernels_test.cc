// The two kernels and all SIMD targets, on lattices of many tiles.

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

#include "engine/simd/targets.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

// Samples until a bias of 1% between two such runs would stand five errors out.
Estimates PreciseEstimates(const std::string& flags, const std::string& update) {
  RunConfig config = Flags(flags);
  config.update = update;
  // The two kernels have different seeds, but must share their disorder.
  config.disorder_seed = 0;
  Sampler sampler(config);
  for (int round = 0; round < 50; ++round) {
    Estimates estimates = sampler.Add(15'000);
    if (estimates.at("energy").error < 0.0014 * std::abs(estimates.at("energy").mean))
      return estimates;
  }
  throw std::runtime_error("the errors do not shrink");
}

// Clusters alone, and then every update at once.
std::vector<std::string> UpdatesOf(const std::string& flags) {
  const std::string model = Flags(flags).model;
  const std::string sweeps = model == "ising" || model == "potts" ? "" : "+overrelax";
  return {"wolff", "3*wolff+heat_bath+metropolis+global" + sweeps};
}

void ExpectTheSameOnEveryTarget(RunConfig config, const std::string& update) {
  config.update = update;
  const bool discrete = PlanRun(config)->n == 0;
  config.thermalization = discrete ? 50 : 0;
  // Sweeps of vectors amplify rounding with each round. From an ordered start they turn on the sign
  // of components that only rounding keeps from 0.
  if (update != "wolff") config.start = "random";
  const Columns best = Series(config, discrete ? 200 : update == "wolff" ? 3 : 1);
  for (const std::string& target : SimdTargets()) {
    const TargetScope scope(target);
    const Columns series = Series(config, std::ssize(best[0]));
    if (discrete) {
      EXPECT_TRUE(series == best) << target;
      continue;
    }
    // Rounding changes one bond in millions, so the first few steps are the same.
    for (size_t c = 0; c < best.size(); ++c) {
      EXPECT_NEAR(series[c].back(), best[c].back(), 1e-4 * (1 + std::abs(best[c].back())))
          << target;
    }
  }
}

class KernelsAgreeTest : public ::testing::TestWithParam<const char*> {};

TEST_P(KernelsAgreeTest, OnEveryObservable) {
  const std::string flags = GetParam();
  const Estimates general = PreciseEstimates(flags + " --kernel general", "wolff");
  for (const std::string& update : UpdatesOf(flags)) {
    SCOPED_TRACE(update);
    const Estimates tile = PreciseEstimates(flags + " --kernel tile", update);
    for (const auto& [name, reference] : general) {
      // Where correlations are shorter than a bond, the length is undefined.
      if (name == "correlation_length" && !(reference.error < 0.1 * reference.mean)) continue;
      const double error = std::hypot(reference.error, tile.at(name).error);
      EXPECT_NEAR(tile.at(name).mean, reference.mean, kSigmas * error) << name;
    }
  }
}

TEST_P(KernelsAgreeTest, AndDiscreteSeriesAreTheSameOnEveryTarget) {
  for (const std::string& update : UpdatesOf(GetParam())) {
    SCOPED_TRACE(update);
    ExpectTheSameOnEveryTarget(Flags(std::string(GetParam()) + " --kernel tile"), update);
  }
}

INSTANTIATE_TEST_SUITE_P(
    OddSides, KernelsAgreeTest,
    ::testing::Values(
        "--model ising --size 37x19 -T 2.3 -H 0.01",
        "--model ising --size 9x10x11 --boundary periodic,open,periodic -T 4.4 -H -0.01",
        "--model ising --lattice triangular --size 21x27 -T 3.7 -H 0.01 --coupling-components "
        "1.2,1,0.8",
        "--model ising --size 26x18 -J -1 -T 2.3 -H 0.1",
        "--model potts --q 3 --size 19x29 --boundary open -T 0.97 -H 0.01",
        "--model potts --q 5 --size 7x9x6 -T 1.55 -H 0.02 --potential '0.02*x*(s==0)'",
        "--model clock --q 6 --lattice triangular --size 19x21 --boundary open,periodic -T 1.5 -H "
        "0.01",
        "--model clock --q 7 --size 9x7x10 -T 2.2 -H 0.1",
        "--model xy --size 21x19 -T 0.9 --potential '0.1*cos(4*theta)'",
        "--model xy --lattice triangular --size 17x23 -T 1.5 -H 0.1",
        "--model heisenberg --size 9x7x10 -T 1.44 -H 0.01 --coupling-components 1,1.2,0.8",
        "--model vector --n 5 --size 6x9x7 -T 0.9 --potential '0.01*y*s2+0.2*s1^4' --random-field "
        "0.1",
        "--model ising --lattice honeycomb --size 13x18 -T 1.55 -H 0.01",
        "--model ising --lattice fcc --size 5x6x4 --boundary open,periodic,periodic -T 9.5",
        "--model ising --size 21x18 -T 2 --dilution 0.1 --negative-bonds 0.05 --random-field 0.3",
        "--model potts --q 3 --lattice kagome --size 9x14 -T 0.98 -H -0.02 --dilution 0.05",
        "--model clock --q 5 --lattice kagome --size 11x9 -T 1 --negative-bonds 0.1",
        "--model xy --lattice honeycomb --size 12x10 -T 0.7 --potential '0.05*s1*(y>3)'",
        "--model heisenberg --lattice bcc --size 5x6x7 -T 2 -H 0.02 --dilution 0.1",
        "--model dgm --lattice honeycomb --size 9x12 -T 1.2 -H 0.02 --dilution 0.1",
        "--model dgm --size 19x21 -T 1.5 -H 0.01",
        "--model dgm --lattice triangular --size 18x13 -T 2.5 --evertz-x 0.9"));

}  // namespace
}  // namespace wolff::testing
