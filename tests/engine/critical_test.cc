// Lattices of many tiles, long runs, and extreme parameters.

#include <gtest/gtest.h>

#include <cmath>
#include <stdexcept>

#include "engine/simd/targets.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

// Samples until a bias of 1% between two such runs would stand five errors out.
Estimates PreciseEstimates(const std::string& flags) {
  Sampler sampler(Flags(flags));
  for (int round = 0; round < 50; ++round) {
    Estimates estimates = sampler.Add(15'000);
    if (estimates.at("energy").error < 0.0014 * std::abs(estimates.at("energy").mean))
      return estimates;
  }
  throw std::runtime_error("the errors do not shrink");
}

class KernelsAgreeTest : public ::testing::TestWithParam<const char*> {};

TEST_P(KernelsAgreeTest, OnEveryObservable) {
  const std::string flags = GetParam();
  const Estimates tile = PreciseEstimates(flags + " --kernel tile");
  const Estimates general = PreciseEstimates(flags + " --kernel general");
  for (const auto& [name, reference] : general) {
    // Where correlations are shorter than a bond, the length is undefined.
    if (name == "correlation_length" && !(reference.error < 0.1 * reference.mean)) continue;
    const double error = std::hypot(reference.error, tile.at(name).error);
    EXPECT_NEAR(tile.at(name).mean, reference.mean, kSigmas * error) << name;
  }
}

TEST_P(KernelsAgreeTest, AndDiscreteSeriesAreTheSameOnEveryTarget) {
  RunConfig config = Flags(std::string(GetParam()) + " --kernel tile --thermalization 50");
  const bool discrete = PlanRun(config)->n == 0;
  if (!discrete) config.thermalization = 0;
  const Columns best = Series(config, discrete ? 200 : 3);
  for (const std::string& target : SimdTargets()) {
    const TargetScope scope(target);
    const Columns series = Series(config, std::ssize(best[0]));
    if (discrete) {
      EXPECT_TRUE(series == best) << target;
      continue;
    }
    // Rounding changes one bond in millions, so the first few clusters are the same.
    for (size_t c = 0; c < best.size(); ++c) {
      EXPECT_NEAR(series[c].back(), best[c].back(), 1e-4 * (1 + std::abs(best[c].back())))
          << target;
    }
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
        "--model dgm --size 19x21 -T 1.5 -H 0.01",
        "--model dgm --lattice triangular --size 18x13 -T 2.5 --evertz-x 0.9"));

// Correlated generators are known to fail this under Wolff's algorithm: Ferrenberg, Landau and
// Wong, Phys. Rev. Lett. 69, 3382. The exact values are those of exact.tsv.
TEST(RandomStreamsTest, ALongRunOfIsing16MatchesKaufman) {
  const Estimates estimates =
      Sampler(Flags("--model ising --size 16x16 -T 2.269185 --sweeps-per-sample 4"))
          .Add(16'000'000);
  for (const auto& [name, exact, relative] :
       {std::tuple{"energy", -1.4530653, 1e-4}, std::tuple{"specific_heat", 1.4987043, 1e-3}}) {
    const Estimate& estimate = estimates.at(name);
    std::cout << name << ": off by " << estimate.mean / exact - 1 << " +- "
              << estimate.error / std::abs(exact) << " of the exact value\n";
    EXPECT_LT(2.5 * estimate.error, relative * std::abs(exact));
    EXPECT_NEAR(estimate.mean, exact, relative * std::abs(exact));
  }
}

// The values are those of published.tsv. Corrections fall as L^-7/4 here: about 0.1% at L = 48.
TEST(UniversalRatiosTest, TwoDimensionalIsing) {
  const Estimates estimates = Sampler(Flags("--model ising --size 48x48 -T 2.269185")).Add(200'000);
  const Estimate& binder = estimates.at("binder_ratio");
  const Estimate& length = estimates.at("correlation_length");
  EXPECT_NEAR(binder.mean, 1.1679229, kSigmas * binder.error + 0.001);
  EXPECT_NEAR(length.mean / 48, 0.9050488, kSigmas * length.error / 48 + 0.002);
  EXPECT_LT(length.error / length.mean, 0.0025);
}

// Corrections fall only as L^-0.8 here, so two sizes are extrapolated.
TEST(UniversalRatiosTest, ThreeDimensionalIsingAndO4) {
  const auto extrapolated = [](const std::string& model) {
    const Estimate small = Sampler(Flags(model + " --size 8x8x8")).Add(60'000).at("binder_ratio");
    const Estimate large =
        Sampler(Flags(model + " --size 16x16x16")).Add(40'000).at("binder_ratio");
    const double weight = 1 / (std::pow(2, 0.8) - 1);
    return Estimate{large.mean + weight * (large.mean - small.mean),
                    std::hypot((1 + weight) * large.error, weight * small.error)};
  };
  const Estimate ising = extrapolated("--model ising -T 4.511523");
  EXPECT_NEAR(ising.mean, 3 * (1 - 0.46548), kSigmas * ising.error);
  const Estimate o4 = extrapolated("--model vector --n 4 -T 1.068540");
  EXPECT_NEAR(o4.mean, 1 / 0.9142, kSigmas * o4.error);
}

// Each of these orders into one of several equal wells, and the exact mean over them is 0.
TEST(ExtremesTest, AnAnisotropicMagnetVisitsAllItsWells) {
  for (const char* flags :
       {"--model xy --size 24x24 -T 0.7 --potential cos(4*theta+0.4)",
        "--model heisenberg --size 8x8x8 -T 1 --potential 2*(s1^4+s2^4+s3^4)"}) {
    const Estimates estimates = Sampler(Flags(flags)).Add(4000);
    ExpectWithinErrors(estimates, "magnetization", 0);
    EXPECT_GT(estimates.at("abs_magnetization").mean, 0.7) << flags;
    EXPECT_LT(estimates.at("magnetization").tau, 5) << flags;
  }
}

TEST(ExtremesTest, FrozenDiscreteModelsHaveTheirGroundState) {
  for (const auto& [model, bonds, field] :
       {std::tuple{"ising", 2, 1}, {"potts --q 3", 2, 1}, {"clock --q 5", 2, 1}, {"dgm", 0, 0}}) {
    for (const char* rest :
         {" -T 1e-9 -H 0.5 --kernel tile", " -T 1e-9 -H 0.5 --kernel general",
          " -T 1 -J 1e12 -H 50 --kernel tile", " -T 1 -J 1e12 -H 50 --kernel general"}) {
      const std::string flags = std::string("--size 11x9 --model ") + model + rest;
      SCOPED_TRACE(flags);
      const RunConfig config = Flags(flags);
      const Estimates estimates = Sampler(config).Add(200);
      EXPECT_DOUBLE_EQ(estimates.at("energy").mean,
                       -bonds * config.coupling - field * config.field);
      EXPECT_EQ(estimates.at("specific_heat").mean, 0);
      EXPECT_DOUBLE_EQ(estimates.at("magnetization").mean, field);
      EXPECT_TRUE(std::isnan(estimates.at("correlation_length").mean));
    }
  }
}

TEST(ExtremesTest, StiffVectorsObeyEquipartition) {
  for (const auto& [flags, modes] :
       {std::pair{"--model xy --size 4x4 -T 1e-8", 15.0},
        {"--model xy --size 4x4 -T 1 -J 1e8", 15.0},
        {"--model heisenberg --size 4x4 -T 1e-6 -H 1", 32.0},
        {"--model heisenberg --size 4x4 -T 1e-5 -H 1 --kernel tile", 32.0}}) {
    SCOPED_TRACE(flags);
    RunConfig config = Flags(flags);
    config.sweeps_per_sample = 20;
    const Estimates estimates = Sampler(config).Add(40'000);
    const Estimate& energy = estimates.at("energy");
    const double heat = energy.mean + 2 * config.coupling + config.field;
    EXPECT_NEAR(heat, modes / 32 * config.temperature, kSigmas * energy.error);
    EXPECT_LT(energy.error, 0.0025 * heat);
    ExpectWithinErrors(estimates, "specific_heat", modes / 32);
  }
}

// At low T the lattice is one spin of moment N, so even a faint field shows.
TEST(ExtremesTest, FaintFieldsActOnTheWholeLattice) {
  for (const char* kernel : {" --kernel tile", " --kernel general"}) {
    const Estimates faint =
        Sampler(
            Flags(std::string("--model ising --size 30x30 -T 0.5 -H 3e-4 --clusters-per-sample 1") +
                  kernel))
            .Add(100'000);
    ExpectWithinErrors(faint, "magnetization", std::tanh(900 * 3e-4 / 0.5));
    const Estimates fainter =
        Sampler(
            Flags(std::string("--model ising --size 16x16 -T 2.269185 -H 2.269185e-9") + kernel))
            .Add(20'000);
    ExpectWithinErrors(fainter, "energy", -1.4530653);
    ExpectWithinErrors(fainter, "magnetization", 0);
  }
}

}  // namespace
}  // namespace wolff::testing
