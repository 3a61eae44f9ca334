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

// Some of the targets are far out of reach, and must not spoil the others.
TEST(Reweighting, ManyTargetsAtOnceGiveWhatEachGivesAlone) {
  Noise noise(1);
  auto columns = SampleFreeSpins(noise, kSource, 40'000);
  for (double& energy : columns[0]) energy += 0.2 * noise.Uniform();
  const Estimator variance = {"variance", 0, [](const Moments& m) { return m.variance[0]; }};
  for (const auto& [from, to] : {std::pair<Conditions, Conditions>{{1.5, 0.2}, {3, 0.2}},
                                 {{1e-3, 0.25}, {4, 0.25}},
                                 {{2.1, -0.1}, {2.1, 0.6}},
                                 {{1.8, 0.1}, {2.2, 0.3}}}) {
    std::vector<Conditions> targets(20);
    for (int t = 0; t < 20; ++t) {
      targets[t] = {std::lerp(from.temperature, to.temperature, t / 19.0),
                    std::lerp(from.field, to.field, t / 19.0)};
    }
    // More samples come than were expected.
    Reweighter together(kLayout, kSpins, kSource, targets, 20'000);
    together.Append(columns);
    int reached = 0;
    for (size_t t = 0; t < targets.size(); ++t) {
      Reweighter alone(kLayout, kSpins, kSource, targets[t]);
      alone.Append(columns);
      for (const Estimator& observable : {Estimator{"energy"}, {"magnetization", 1}, variance}) {
        const auto expected = alone.Estimate(observable, 0.5);
        const auto found = together.Estimate(observable, 0.5, t);
        ASSERT_EQ(found.has_value(), expected.has_value()) << t;
        if (!found || !expected) continue;
        ++reached;
        EXPECT_NEAR(found->mean, expected->mean, 1e-3 * expected->error);
        EXPECT_NEAR(found->error / expected->error, 1, 1e-4);
        EXPECT_NEAR(found->effective_samples / expected->effective_samples, 1, 1e-4);
      }
    }
    EXPECT_GE(reached, 9);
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
