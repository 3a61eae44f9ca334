#include "engine/stats/reweighting.h"

#include <gtest/gtest.h>

#include "tests/engine/stats/series.h"

namespace wolff {
namespace {

constexpr int kSpins = 100;
constexpr Conditions kSource = {2, 0.2};
const SeriesLayout kLayout = {.columns = {"energy", "magnetization"},
                              .field_conjugate = FieldConjugate{.column = 1}};

// Free Ising spins, whose mean is tanh(H/T), on top of a large constant energy.
std::vector<std::vector<double>> SampleFreeSpins(Noise& noise, Conditions ensemble, int samples) {
  const double up = (1 + std::tanh(ensemble.field / ensemble.temperature)) / 2;
  std::vector<std::vector<double>> columns(2);
  for (int i = 0; i < samples; ++i) {
    double sum = 0;
    for (int spin = 0; spin < kSpins; ++spin) sum += noise.Uniform() < up ? 1 : -1;
    columns[0].push_back(1000 - ensemble.field * sum / kSpins);
    columns[1].push_back(sum / kSpins);
  }
  return columns;
}

std::optional<Reweighted> EnergyAt(const std::vector<std::vector<double>>& columns,
                                   Conditions source, Conditions target) {
  Reweighter reweighter(kLayout, kSpins, source, target);
  reweighter.Append(columns);
  return reweighter.Estimate({"energy"}, 0.5);
}

TEST(Reweighting, IsCalibratedInTemperatureAndField) {
  Noise noise(1);
  const std::vector<Conditions> targets = {{1.1, 0.2}, {2, 0.36}, {3, 0.05}};
  std::vector<Pulls> pulls(targets.size());
  int refused = 0;
  for (int i = 0; i < 300; ++i) {
    const auto columns = SampleFreeSpins(noise, kSource, 2000);
    for (size_t t = 0; t < targets.size(); ++t) {
      const auto [temperature, field] = targets[t];
      if (const auto e = EnergyAt(columns, kSource, targets[t])) {
        pulls[t].Add(e->mean, e->error, 1000 - field * std::tanh(field / temperature));
      } else {
        ++refused;
      }
    }
  }
  // Now and then one sample takes too much of the weight.
  EXPECT_LT(refused, 10);
  for (const Pulls& pull : pulls) {
    EXPECT_NEAR(pull.mean(), 0, 0.3);
    EXPECT_NEAR(pull.rms(), 1, 0.15);
  }
}

TEST(Reweighting, RefusesToExtrapolate) {
  Noise noise(1);
  const auto columns = SampleFreeSpins(noise, kSource, 5000);
  EXPECT_TRUE(EnergyAt(columns, kSource, kSource));
  EXPECT_FALSE(EnergyAt(columns, kSource, {2, 0.5}));
  EXPECT_FALSE(EnergyAt(columns, kSource, {0.5, 0.2}));
  EXPECT_FALSE(EnergyAt(columns, kSource, {1e-6, -100}));
}

TEST(Reweighting, RefusesAFrozenSeries) {
  const std::vector columns(2, std::vector<double>(1000, 1));
  EXPECT_FALSE(EnergyAt(columns, kSource, {2.5, 0.2}));
}

TEST(Reweighting, RefusesToUnpinAnOrderThatWasNeverReversed) {
  Noise noise(1);
  std::vector<std::vector<double>> columns(2);
  for (int i = 0; i < 1000; ++i) {
    columns[0].push_back(0.01 * noise.Normal());
    columns[1].push_back(0.95 + 0.01 * noise.Normal());
  }
  EXPECT_TRUE(EnergyAt(columns, kSource, {2, 0.15}));
  EXPECT_FALSE(EnergyAt(columns, kSource, {2, 0.01}));
  EXPECT_FALSE(EnergyAt(columns, kSource, {2, -0.2}));
}

}  // namespace
}  // namespace wolff
