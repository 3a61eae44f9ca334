#include "engine/formula/formula.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "engine/formula/batch.h"
#include "engine/random/rng.h"
#include "engine/simd/targets.h"
#include "tests/engine/chains.h"

namespace wolff::testing {
namespace {

using ::testing::HasSubstr;

absl::StatusOr<Formula> ParseFormula(const std::string& text) {
  const std::string variables[] = {"x", "y", "theta"};
  return Formula::Parse("potential", text, variables, {{"h4", 0.25}});
}

TEST(FormulaTest, FollowsTheUsualRules) {
  const std::pair<const char*, double> cases[] = {{"1+2*3", 7},
                                                  {"-x^2", -9},
                                                  {"2^3^2", 512},
                                                  {"2**-1", 0.5},
                                                  {"8/4/2", 1},
                                                  {"7-2-1", 4},
                                                  {"x*-y", 6},
                                                  {"0.5&&1", 1},
                                                  {"x>y ? 1 : 2", 1},
                                                  {"x<=y||0", 0},
                                                  {"mod(y,3)+7%4", 4},
                                                  {"floor(-0.5)", -1},
                                                  {"H4*1e2", 25},
                                                  {" Max(x, y) ", 3},
                                                  {"0?1:0?2:3", 3},
                                                  {"y^3", -8},
                                                  {"x>=3==1", 1},
                                                  {"sign(y)*.5", -0.5},
                                                  {"PI", std::numbers::pi},
                                                  {"-2^-2*4", -1}};
  for (const auto& [text, value] : cases) {
    EXPECT_EQ(ParseFormula(text).value().Evaluate(std::array{3.0, -2.0, 0.0}), value) << text;
  }
}

TEST(FormulaTest, PointsAtWhatItRefuses) {
  const std::pair<std::string, const char*> cases[] = {
      {"x=5", "at character 2: assignment"},
      {"0,5*x", "at character 2: a list is not allowed"},
      {"cos(0,5)", "cos takes 1 argument"},
      {"1/0", "not finite"},
      {"1e999", "finite number"},
      {"2x", "write * to multiply"},
      {"x+", "at character 3: expected a number"},
      {"(x", "expected ')'"},
      {"x)", "closes nothing"},
      {"0.1*cos(4*thetta)", "did you mean theta?"},
      {"system(1)", "not a function"},
      {"x + $", "\n  x + $\n      ^"},
      {std::string("x\0y", 3), "at character 2"},
      {std::string(60, '(') + "x", "nested more than 50"},
      {std::string(1000, '-') + "x", "nested more than 50"},
      {std::string(2001, '1'), "at most 2000"}};
  for (const auto& [text, message] : cases) {
    const std::string error(ParseFormula(text).status().message());
    EXPECT_THAT(error, ::testing::StartsWith("potential: ")) << text;
    EXPECT_THAT(error, HasSubstr(message)) << text;
  }
}

std::string RandomFormula(Rng& rng, int depth) {
  const auto pick = [&](std::initializer_list<const char*> list) {
    return std::string(list.begin()[rng.Below(list.size())]);
  };
  const auto inner = [&] { return RandomFormula(rng, depth - 1); };
  std::string text;
  switch (depth == 0 ? 0 : rng.Below(6)) {
    case 0:
      return pick({"x", "y", "theta", "2", "0.3", "(-1.5)", "3", "cos(4*theta)", "sin(theta*3)"});
    case 1:
    case 2:
      text = pick({"sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "exp",
                   "log", "log10", "sqrt", "abs", "sign", "floor", "ceil", "round", "-"});
      return text.append("(").append(inner()).append(")");
    case 3:
      text = pick({"min(", "max(", "atan2(", "pow(", "mod("});
      return text.append(inner()).append(",").append(inner()).append(")");
    default:
      text.append("(").append(inner());
      text.append(pick({"+", "-", "*", "/", "^", "<", ">=", "==", "&&", "?x:"}));
      return text.append(inner()).append(")");
  }
}

// The kernels skip bonds on the strength of the bound, so a value outside it would be a bias.
TEST(FormulaTest, BoundsAndBatchesAgreeWithPlainEvaluation) {
  Rng rng({1});
  int compared = 0;
  int apart = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const std::string text = RandomFormula(rng, 3);
    const absl::StatusOr<Formula> parsed = ParseFormula(text);
    if (!parsed.ok()) continue;
    const Formula formula = parsed->WithAngleFrom(2, 0, 1);
    const Range bound = formula.Bound(std::array<Range, 3>{{{-1, 1}, {-1, 1}, {}}});
    const std::vector<std::string> targets = SimdTargets();
    const TargetScope scope(targets[trial % targets.size()]);
    FormulaBatch batch(formula, 3);
    std::vector<double> expected;
    for (int lane = 0; lane < 13; ++lane) {
      const double angle = std::numbers::pi * (2 * rng.Unit() - 1);
      batch.variable(0)[lane] = std::cos(angle);
      batch.variable(1)[lane] = std::sin(angle);
      const double value = formula.Evaluate(std::array{std::cos(angle), std::sin(angle), 0.0});
      const double slack = 1e-12 * std::abs(value);
      EXPECT_FALSE(value < bound.low - slack || value > bound.high + slack)
          << text << " = " << value;
      expected.push_back(parsed->Evaluate(std::array{std::cos(angle), std::sin(angle), angle}));
    }
    const double* values = batch.Evaluate(13);
    for (int lane = 0; lane < 13; ++lane) {
      if (!std::isfinite(values[lane])) continue;
      ++compared;
      if (std::abs(values[lane] - expected[lane]) <= 1e-9 * (1 + std::abs(expected[lane])))
        continue;
      // A step or a pole can magnify the last digit, but only rarely.
      EXPECT_LT(++apart, 20) << text << " gives " << values[lane] << ", not " << expected[lane];
    }
  }
  EXPECT_GT(compared, 25'000);
}

TEST(FormulaTest, AnyTextIsParsedOrRefused) {
  const std::string_view alphabet = "xy12.e+-*/^(),?:<=&| ";
  Rng rng({2});
  int parsed = 0;
  for (int trial = 0; trial < 50'000; ++trial) {
    std::string text(rng.Below(9), ' ');
    for (char& letter : text) letter = alphabet[rng.Below(alphabet.size())];
    const absl::StatusOr<Formula> formula = ParseFormula(text);
    parsed += formula.ok();
    EXPECT_TRUE(formula.ok() ? !formula->steps().empty()
                             : absl::IsInvalidArgument(formula.status()));
  }
  EXPECT_GT(parsed, 1000);
}

}  // namespace
}  // namespace wolff::testing
