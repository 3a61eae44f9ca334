// The histogram of whole configurations of tiny systems, against their Boltzmann weights.

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <numbers>

#include "engine/lattice/disorder.h"
#include "engine/models/site_field.h"
#include "engine/simd/targets.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

// A model written out afresh, on the values that ReadSpins gives.
struct TinyModel {
  std::string flags;
  std::vector<int> values;
  std::function<double(int, int)> coupling;
  std::function<double(int)> field;

  friend std::ostream& operator<<(std::ostream& out, const TinyModel& m) { return out << m.flags; }
};

using Configuration = std::vector<float>;

std::map<Configuration, double> BoltzmannWeights(const TinyModel& model, const RunConfig& config) {
  const Lattice lattice = Lattice::Named(config.lattice, config.size, config.boundary).value();
  const Graph graph = lattice.BuildGraph(Disorder(config).bonds());
  const SiteField random(config, graph.sites(), 1);
  std::map<Configuration, double> weights;
  double total = 0;
  const size_t q = model.values.size();
  for (size_t code = 0; code < std::pow(q, graph.sites()); ++code) {
    std::vector<int> spins;
    for (size_t rest = code; std::ssize(spins) < graph.sites(); rest /= q) {
      spins.push_back(model.values[rest % q]);
    }
    double energy = 0;
    for (Site site = 0; site < spins.size(); ++site) {
      energy -=
          (config.field + (random.empty() ? 0 : random.At(site)[0])) * model.field(spins[site]);
      for (const Graph::Link link : graph.links(site)) {
        energy -= config.coupling * graph.weight(link) *
                  model.coupling(spins[site], spins[link.site]) / 2;
      }
    }
    total += weights[{spins.begin(), spins.end()}] = std::exp(-energy / config.temperature);
  }
  for (auto& entry : weights) entry.second /= total;
  return weights;
}

// How many standard deviations chi-squared lies above its mean.
double ChiSquaredExcess(const RunConfig& config, const std::map<Configuration, double>& weights) {
  const int samples = config.update.empty() ? 150'000 : 60'000;
  const auto simulation = Start(config);
  std::map<Configuration, double> counts;
  Configuration spins(simulation->plan().sites);
  for (int sample = 0; sample < samples; ++sample) {
    Columns columns;
    EXPECT_TRUE(simulation->Advance(1, {}, columns).ok());
    simulation->ReadSpins(0, spins);
    ++counts[spins];
  }
  // Rare configurations share one bin.
  double rare_expected = samples;
  double rare_seen = samples;
  double chi_squared = 0;
  double bins = 0;
  for (const auto& [configuration, weight] : weights) {
    const double expected = weight * samples;
    if (expected < 20) continue;
    chi_squared += std::pow(counts[configuration] - expected, 2) / expected;
    rare_expected -= expected;
    rare_seen -= counts[configuration];
    ++bins;
  }
  EXPECT_GE(bins, 20);
  chi_squared += std::pow(rare_seen - rare_expected, 2) / std::max(rare_expected, 20.0);
  return (chi_squared - bins) / std::sqrt(2 * bins);
}

std::vector<TinyModel> TinyModels() {
  const auto product = [](int s, int t) { return s * t; };
  const auto itself = [](int s) { return s; };
  const auto equal = [](int s, int t) { return s == t; };
  const auto first = [](int s) { return s == 0; };
  const auto cosine = [](int s) { return std::cos(std::numbers::pi * s / 2); };
  const auto minus_square = [](int s) { return -s * s; };
  const std::vector<int> heights = {-7, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7};
  const auto gaussian = [](int s, int t) { return -(s - t) * (s - t); };
  const std::vector<TinyModel> models = {
      {"--model ising --size 3x2 -T 3 -H 0.3", {1, -1}, product, itself},
      {"--model ising --size 3x2 -T 3 -H 0.6 -J -1", {1, -1}, product, itself},
      {"--model ising --size 3x2 -T 3 --random-field 0.8", {1, -1}, product, itself},
      {"--model ising --size 3x3 -T 2.5 -H 0.2 --dilution 0.3 --negative-bonds 0.3",
       {1, -1},
       product,
       itself},
      {"--model potts --q 3 --size 2x2 -T 1.5 -H -0.4", {0, 1, 2}, equal, first},
      {"--model potts --q 3 --size 2x2 -T 1.5 -H 0.4 --negative-bonds 0.5",
       {0, 1, 2},
       equal,
       first},
      {"--model clock --q 4 --size 2x2 -T 2 -H 0.4",
       {0, 1, 2, 3},
       [=](int s, int t) { return cosine(s - t); },
       cosine},
      {"--model dgm --size 3 -T 2 -H 0.7", heights, gaussian, minus_square},
      {"--model dgm --size 3 -T 2 -H 0.7 --evertz-x 0.6", heights, gaussian, minus_square},
      {"--model dgm --size 3 -T 2 -H 0.7 --height-coupling '-abs(d)'", heights,
       [](int s, int t) { return -std::abs(s - t); }, minus_square}};
  std::vector<TinyModel> cases;
  for (const TinyModel& model : models) {
    const RunConfig config = Flags(model.flags);
    // Samples this far apart are independent, as the test needs.
    std::vector<std::string> samplings = {" --clusters-per-sample 31"};
    if (!config.evertz_x) {
      const bool reflects = config.model == "clock" || config.model == "dgm";
      samplings.insert(
          samplings.end(),
          {" --update heat_bath --clusters-per-sample 15",
           " --update metropolis --clusters-per-sample 15",
           reflects ? " --update metropolis+2*overrelax+global/3 --clusters-per-sample 9"
                    : " --update heat_bath+wolff+global/3 --clusters-per-sample 5"});
    }
    for (const std::string& sampling : samplings) {
      const bool tiles_apply = config.height_coupling.empty() || &sampling != &samplings.front();
      for (const char* kernel : {"general", "tile"}) {
        if (!tiles_apply && kernel == std::string("tile")) continue;
        cases.push_back(model);
        cases.back().flags += sampling + " --kernel " + kernel;
      }
    }
  }
  return cases;
}

class BoltzmannTest : public ::testing::TestWithParam<TinyModel> {};

TEST_P(BoltzmannTest, ConfigurationsHaveTheirWeights) {
  const RunConfig config = Flags(GetParam().flags);
  EXPECT_LT(ChiSquaredExcess(config, BoltzmannWeights(GetParam(), config)), kSigmas);
  if (config.kernel != "tile") return;
  const Columns best = Series(config, 500);
  for (const std::string& target : SimdTargets()) {
    const TargetScope scope(target);
    EXPECT_TRUE(Series(config, 500) == best) << target;
  }
}

INSTANTIATE_TEST_SUITE_P(Tiny, BoltzmannTest, ::testing::ValuesIn(TinyModels()));

TEST(BoltzmannPowerTest, SeesACouplingThatIsThreePercentOff) {
  const TinyModel model = TinyModels().front();
  for (const char* update : {"", "heat_bath"}) {
    RunConfig config = Flags(model.flags);
    const auto weights = BoltzmannWeights(model, config);
    config.update = update;
    config.coupling = 1.03;
    EXPECT_GT(ChiSquaredExcess(config, weights), kSigmas) << update;
  }
}

}  // namespace
}  // namespace wolff::testing
