#include <gmock/gmock.h>
#include <wolff/wolff.h>

#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

// The XY model by its angle, with a choice of mistakes.
struct Rotor {
  enum Mistake { kNone, kCoupling, kAct, kCompose, kRange, kVector };
  using Spin = double;
  struct Transform {
    double sign = 1;
    double shift = 0;
  };
  using Move = Transform;

  static Transform Identity() { return {}; }
  static Spin Act(Transform g, Spin s) { return g.sign * s + g.shift; }
  Transform Compose(Transform g, Move r) const {
    if (mistake == kCompose) std::swap(g, r);
    return {g.sign * r.sign, Act(g, r.shift)};
  }
  double Coupling(Spin s, Spin t) const { return std::cos(mistake == kCoupling ? s + t : s - t); }
  double Field(Site, Spin s) const { return field * std::cos(s); }
  double FieldRange() const { return (mistake == kRange ? 1 : 2) * field; }
  Move DrawMove(Rng& rng, Spin) const { return {mistake == kAct ? 1.0 : -1.0, RandomSpin(rng)}; }

  static Spin RandomSpin(Rng& rng) { return 2 * std::numbers::pi * rng.Unit(); }
  static std::array<double, 2> ToVector(Spin s) { return {std::cos(s), std::sin(s)}; }
  Spin FromVector(std::array<double, 2> v) const {
    return mistake == kVector ? std::acos(v[0]) : std::atan2(v[1], v[0]);
  }

  double field = 0.2;
  Mistake mistake = kNone;
};

struct MisspeltRotor : Rotor {
  static void ToVector(Spin) = delete;
  static std::array<double, 2> ToVecter(Spin);
};
static_assert(MeasurableModel<Rotor> && Model<MisspeltRotor> && !MeasurableModel<MisspeltRotor>);

TEST(CustomModelTest, MatchesTheExactValuesOfTheSameBuiltInModel) {
  const auto table = ReadTable(WOLFF_TEST_DATA "/reference/exact.tsv");
  const std::string flags = "--size 2x12 --boundary open,periodic -T 0.7";
  const auto row = std::ranges::find(table, "--model xy " + flags + " -H 0.2",
                                     [](const auto& cells) { return cells[0]; });
  ASSERT_NE(row, table.end());
  const Estimates estimates =
      Sampler(CreateSimulation(Rotor{}, Flags(flags + " --start random --clusters-per-sample 9"))
                  .value())
          .Add(100'000);
  for (size_t c = 1; c < row->size(); ++c) {
    if (!(*row)[c].empty()) ExpectWithinErrors(estimates, table[0][c], std::stod((*row)[c]));
  }
  EXPECT_LT(estimates.at("magnetization").error, 0.0025 * estimates.at("magnetization").mean);
  for (const char* name : {"binder_cumulant", "correlation_length", "staggered_magnetization"}) {
    EXPECT_TRUE(estimates.contains(name)) << name;
  }
}

TEST(CustomModelTest, GoesOnFromACheckpoint) {
  const RunConfig config =
      Flags("--lattice kagome --size 4x4 -T 0.6 --dilution 0.1 --correlation-axis x");
  Columns whole;
  ASSERT_TRUE(CreateSimulation(Rotor{}, config).value()->Advance(30, {}, whole).ok());
  Columns sliced;
  auto simulation = CreateSimulation(Rotor{}, config).value();
  while (simulation->progress().samples < 30) {
    ASSERT_TRUE(simulation->Advance(1, {.should_yield = [] { return true; }}, sliced).ok());
    simulation = RestoreSimulation(Rotor{}, config, simulation->Checkpoint()).value();
  }
  EXPECT_TRUE(sliced == whole);
}

TEST(CustomModelTest, NamesTheRuleThatAModelBreaks) {
  for (const auto& [mistake, words] : {std::pair{Rotor::kCoupling, "leave Coupling unchanged"},
                                       {Rotor::kAct, "its own inverse"},
                                       {Rotor::kCompose, "Compose"},
                                       {Rotor::kRange, "FieldRange"},
                                       {Rotor::kVector, "FromVector"}}) {
    const absl::Status status =
        CreateSimulation(Rotor{.mistake = mistake}, Flags("--size 8 -T 1")).status();
    EXPECT_THAT(std::string(status.message()), ::testing::HasSubstr(words));
  }
}

TEST(CustomModelTest, RefusesKeysThatItWouldIgnore) {
  for (const auto& [flag, key] : {std::pair{"-H 1", "field:"},
                                  {"-J 2", "coupling:"},
                                  {"--kernel tile", "kernel:"},
                                  {"--random-field 1", "random_field:"}}) {
    const absl::Status status =
        CreateSimulation(Rotor{}, Flags(std::string("--size 8 -T 1 ") + flag)).status();
    EXPECT_THAT(std::string(status.message()), ::testing::StartsWith(key));
  }
}

}  // namespace

}  // namespace wolff::testing
