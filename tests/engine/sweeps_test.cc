// The default update on large, cold and infinitely hot systems, where tiny ones would show nothing.

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "absl/strings/str_cat.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

// Onsager's, for an endless lattice. Away from T_c, 96 x 96 differs by far less than any error
// here.
double OnsagerEnergy(double temperature) {
  const double k = 2 / temperature;
  const double modulus = 2 * std::sinh(k) / (std::cosh(k) * std::cosh(k));
  const double factor = 2 * std::tanh(k) * std::tanh(k) - 1;
  return -(1 + 2 / std::numbers::pi * factor * std::comp_ellint_1(modulus)) / std::tanh(k);
}

TEST(LargeSystemTest, IsingHasOnsagersEnergyUnderEachUpdate) {
  for (const std::string update : {"auto", "heat_bath", "metropolis"}) {
    for (const std::string temperature : {"1.5", "2", "2.8", "6"}) {
      const RunConfig config =
          Flags(absl::StrCat("--model ising --size 96x96 -T ", temperature, " --update ", update));
      const Estimates estimates = Sampler(config).Add(20'000);
      SCOPED_TRACE(absl::StrCat(update, " ", temperature));
      EXPECT_LT(estimates.at("energy").error, 1e-3 * -estimates.at("energy").mean);
      ExpectWithinErrors(estimates, "energy", OnsagerEnergy(config.temperature));
    }
  }
}

// On an open chain each bond is independent. Its mean cosine is a ratio of Bessel functions.
TEST(LargeSystemTest, VectorChainsHaveTheirExactEnergyInWeakAndStrongLocalFields) {
  for (const std::string update : {"heat_bath+overrelax", "metropolis+overrelax"}) {
    for (const int n : {2, 3, 4}) {
      for (const std::string temperature : {"0.02", "1", "30"}) {
        RunConfig config = Flags(absl::StrCat("--model vector --size 1000 --boundary open -T ",
                                              temperature, " --update ", update, " --n ", n));
        config.thermalization = 500;
        const double k = 1 / config.temperature;
        const double cosine = std::cyl_bessel_i(n / 2.0, k) / std::cyl_bessel_i(n / 2.0 - 1, k);
        SCOPED_TRACE(absl::StrCat(update, " ", temperature, " ", n));
        ExpectWithinErrors(Sampler(config).Add(10'000), "energy", -0.999 * cosine);
      }
    }
  }
}

TEST(LargeSystemTest, GlobalMovesVisitTheStatesThatASymmetryRelates) {
  for (const char* flags :
       {"--model ising --size 48x48 -T 1.2", "--model potts --q 5 --size 32x32 -T 0.5",
        "--model clock --q 6 --size 32x32 -T 0.3 --potential '0.5*cos(3*theta)'",
        "--model heisenberg --size 8x8x8 -T 0.5 --potential '0.5*(s1+s2+s3)^2/3'",
        "--model xy --size 24x24 -T 0.3 --potential 'cos(3*theta+1)'",
        "--model dgm --size 24x24 -T 0.4 --potential '-0.2*(s^2-1)^2'"}) {
    SCOPED_TRACE(flags);
    const Estimates estimates =
        Sampler(Flags(std::string(flags) + " --update local --start ordered")).Add(4'000);
    EXPECT_GT(estimates.at("abs_magnetization").mean, 0.7);
    EXPECT_LT(estimates.at("magnetization").error, 0.1);
    ExpectWithinErrors(estimates, "magnetization", 0);
  }
}

// The ordered phases have the weights exp(+-N H m / T), with m very near Yang's.
TEST(LargeSystemTest, GlobalMovesWeighAWeakField) {
  const RunConfig config = Flags("--model ising --size 32x32 -T 1 -H 0.0005 --update local");
  const double m = std::pow(1 - std::pow(std::sinh(2.0), -4), 0.125);
  const Estimates estimates = Sampler(config).Add(1'000'000);
  EXPECT_LT(estimates.at("magnetization").error, 0.002);
  ExpectWithinErrors(estimates, "magnetization", m * std::tanh(1024 * 0.0005 * m));
}

TEST(LargeSystemTest, AntiferromagnetsComeOutRightByDefault) {
  int checked = 0;
  for (const auto& row : ReadTable(std::string(WOLFF_TEST_DATA) + "/reference/hard.tsv")) {
    if (!row[0].starts_with("--model ising") || row[0].find("-J -1") == std::string::npos) continue;
    ++checked;
    RunConfig config = Flags(row[0]);
    for (config.chain = 0; config.chain < 8; ++config.chain) {
      const Estimate energy = Sampler(config).Add(10'000).at("energy");
      EXPECT_LT(energy.error, 3e-4) << row[0];
      EXPECT_NEAR(energy.mean, std::stod(row[2]),
                  kSigmas * std::hypot(energy.error, std::stod(row[3])))
          << row[0];
    }
  }
  EXPECT_EQ(checked, 3);
}

TEST(InfiniteTemperatureTest, SpinsAreIndependentUnderEachUpdate) {
  const std::pair<std::string, double> models[] = {{"ising -H 2", 0},
                                                   {"potts --q 3", -2.0 / 3},
                                                   {"clock --q 4 -H 1", 0},
                                                   {"xy --potential 's1^2'", -0.5},
                                                   {"heisenberg -H 1", 0}};
  for (const auto& [model, energy] : models) {
    for (const std::string update : {"auto", "wolff", "heat_bath", "metropolis"}) {
      for (const std::string kernel : {"general", "tile"}) {
        const std::string flags = absl::StrCat("--model ", model, " --size 6x6 -T inf --update ",
                                               update, " --kernel ", kernel);
        SCOPED_TRACE(flags);
        RunConfig config = Flags(flags);
        if (update != "auto") config.sweeps_per_sample = 1;
        const Estimates estimates = Sampler(config).Add(10'000);
        ExpectWithinErrors(estimates, "energy", energy);
        ExpectWithinErrors(estimates, "magnetization_squared", 1.0 / 36);
        EXPECT_EQ(estimates.at("specific_heat").mean, 0);
      }
    }
  }
}

}  // namespace
}  // namespace wolff::testing
