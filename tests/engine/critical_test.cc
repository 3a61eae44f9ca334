// Long runs at critical points.

#include <gtest/gtest.h>

#include <cmath>

#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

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
  const Estimates estimates = Sampler(Flags("--model ising --size 48x48 -T 2.269185")).Add(500'000);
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

}  // namespace
}  // namespace wolff::testing
