// Very low temperatures, and very strong or faint fields.

#include <gtest/gtest.h>

#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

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
