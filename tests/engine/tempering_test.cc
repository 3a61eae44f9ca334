#include <gtest/gtest.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "tests/engine/ensembles.h"
#include "tests/engine/strips.h"

namespace wolff::testing {
namespace {

void ExpectLadderMatchesStrip(const RunConfig& config, const std::vector<double>& temperatures,
                              const SpinStates& states, const StripField& field, int64_t samples) {
  const LadderReport ladder = ExpectRunsMatchStrip(config, temperatures, states, field, samples)
                                  .ladder.value_or(LadderReport());
  EXPECT_TRUE(ladder.mixed);
  EXPECT_GT(ladder.round_trips, samples / 50);
  for (const double rate : ladder.swap_rates) EXPECT_GT(rate, 0.2);
}

TEST(TemperingTest, AColdGaussianGlassMatchesItsTransferMatrix) {
  for (const char* more : {"", " --overlap true", " --kernel general"}) {
    SCOPED_TRACE(more);
    RunConfig config =
        Flags(std::string("--model ising --size 10x14 --boundary periodic,open -H 0.05 "
                          "--bond-distribution gaussian --ensemble tempering") +
              more);
    config.disorder_seed = 1;
    ExpectLadderMatchesStrip(
        config, {0.25, 0.6}, SpinStates::Ising(),
        [](int, int state) { return 0.05 * (1 - 2 * state); }, 10'000);
  }
}

TEST(TemperingTest, OtherModelsAndUpdatesMatchTheirTransferMatrices) {
  const std::string strip = " --boundary periodic,open --ensemble tempering";
  ExpectLadderMatchesStrip(
      Flags("--model potts --q 5 --size 4x12 --negative-bonds 0.3 -H 0.1" + strip),
      {0.9, 0.25, 0.5}, SpinStates::Potts(5), [](int, int state) { return state == 0 ? 0.1 : 0; },
      20'000);
  const SpinStates circle = SpinStates::Circle(64);
  const auto field = [&](int, int state) { return 0.2 * circle.magnetizations[state]; };
  for (const char* update : {"auto", "wolff", "metropolis+overrelax"}) {
    SCOPED_TRACE(update);
    ExpectLadderMatchesStrip(
        Flags("--model xy --size 2x10 --bond-distribution gaussian -H 0.2 --update " +
              (update + strip)),
        {0.3, 0.8}, circle, field, 12'000);
  }
}

// There <s_0 . s_r> = u^r. With independent replicas, <q^2> is the sum of <s_i . s_j>^2 / N^2.
TEST(OverlapTest, MatchesTheCorrelationsOfAnOpenChain) {
  constexpr int kSites = 12;
  const double k = 1 / 0.8;
  const std::pair<const char*, double> cases[] = {
      {"ising", std::tanh(k)},
      {"ising --negative-bonds 0.5", std::tanh(k)},
      {"potts --q 3", (std::exp(k) - 1) / (std::exp(k) + 2)},
      {"clock --q 4", std::tanh(k / 2)},
      {"heisenberg", 1 / std::tanh(k) - 1 / k}};
  for (const auto& [model, u] : cases) {
    SCOPED_TRACE(model);
    double sum = 0;
    for (int i = 0; i < kSites; ++i) {
      for (int j = 0; j < kSites; ++j) sum += std::pow(u, 2 * std::abs(i - j));
    }
    const Outcome outcome = RunAlone(
        Flags(std::string("--size 12 --boundary open -T 0.8 --overlap true --model ") + model),
        450'000);
    ExpectWithinErrors(outcome.estimates, "overlap_squared", sum / (kSites * kSites));
    EXPECT_LT(kSigmas * outcome.estimates.at("overlap_squared").error,
              0.01 * sum / (kSites * kSites));
  }
}

// Every state of a small glass, which also has Houdayer's move.
TEST(OverlapTest, MatchesAnEnumeration) {
  const RunConfig config =
      Flags("--model ising --size 4x4 -T 0.9 --bond-distribution gaussian --overlap true");
  const Graph graph = BondsOf(config);
  std::vector<double> weights(1 << 16);
  for (size_t state = 0; state < weights.size(); ++state) {
    double gain = 0;
    for (int site = 0; site < 16; ++site) {
      for (const Graph::Link link : graph.links(site)) {
        gain += graph.weight(link) * ((state >> site ^ state >> link.site) & 1 ? -0.5 : 0.5);
      }
    }
    weights[state] = std::exp(gain / config.temperature);
  }
  // The distribution of the two states' XOR is a convolution, by Walsh's transform.
  const auto walsh = [&] {
    for (size_t bit = 1; bit < weights.size(); bit *= 2) {
      for (size_t i = 0; i < weights.size(); ++i) {
        if ((i & bit) == 0)
          weights[i | bit] =
              std::exchange(weights[i], weights[i] + weights[i | bit]) - weights[i | bit];
      }
    }
  };
  walsh();
  const double partition = weights[0];
  for (double& weight : weights) weight = std::pow(weight / partition, 2) / std::ssize(weights);
  walsh();
  const int axis = std::stoi(Resolve(config).value().measurement.at("wave_axis"));
  double square = 0;
  double fourth = 0;
  double wave = 0;
  for (size_t differ = 0; differ < weights.size(); ++differ) {
    const double q = 1 - std::popcount(differ) / 8.0;
    std::complex<double> at_wave;
    for (int site = 0; site < 16; ++site) {
      at_wave += std::polar(1.0 / 16, std::numbers::pi / 2 * (axis == 0 ? site % 4 : site >> 2)) *
                 (differ >> site & 1 ? -1.0 : 1.0);
    }
    square += weights[differ] * q * q;
    fourth += weights[differ] * std::pow(q, 4);
    wave += weights[differ] * std::norm(at_wave);
  }
  const Estimates estimates = RunAlone(config, 200'000).estimates;
  ExpectWithinErrors(estimates, "overlap_squared", square);
  ExpectWithinErrors(estimates, "overlap_binder_ratio", fourth / (square * square));
  ExpectWithinErrors(estimates, "overlap_correlation_length", std::sqrt((square / wave - 1) / 2));
  EXPECT_LT(kSigmas * estimates.at("overlap_squared").error, 0.01 * square);
}

// The values are those of published.tsv.
TEST(OverlapTest, TheCubicGlassHasItsPublishedBinderRatio) {
  RunConfig config = Flags("--model ising --size 4x4x4 -T 1.1 --negative-bonds 0.5 --overlap true");
  std::vector<Outcome> outcomes;
  for (config.realization = 0; config.realization < 500; ++config.realization) {
    config.chain = config.realization;
    outcomes.push_back(RunAlone(config, 200));
  }
  std::vector<Replicas> realizations;
  realizations.reserve(outcomes.size());
  for (const Outcome& outcome : outcomes) realizations.push_back({&outcome.summary});
  const std::vector<Estimator>& observables = outcomes[0].plan.series.observables;
  const Estimate binder =
      ByName(observables, EstimateDisorderAverage(realizations, observables, 1.1))
          .at("overlap_binder_ratio");
  EXPECT_NEAR(binder.mean, 1.4924, kSigmas * std::hypot(binder.error, 0.0055));
  EXPECT_LT(binder.error, 0.02);
}

}  // namespace
}  // namespace wolff::testing
