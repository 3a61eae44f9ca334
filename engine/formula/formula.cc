#include "engine/formula/formula.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace wolff {
namespace {

bool IsVariable(const Step& step, int variable) {
  return step.operation == Operation::kVariable && step.value == variable;
}

// The k for which a step is k times the variable, if it is a small whole number.
std::optional<double> WholeMultiple(std::span<const Step> steps, const Step& step, int variable) {
  if (IsVariable(step, variable)) return 1;
  if (step.operation != Operation::kMultiply) return std::nullopt;
  for (const int side : {0, 1}) {
    const Step& factor = steps[step.operands[side]];
    if (factor.operation == Operation::kConstant && factor.value == std::floor(factor.value) &&
        factor.value >= 1 && factor.value <= 64 &&
        IsVariable(steps[step.operands[1 - side]], variable)) {
      return factor.value;
    }
  }
  return std::nullopt;
}

}  // namespace

Formula::Formula(const std::vector<Step>& steps, int result) {
  std::vector<bool> needed(result + 1);
  needed[result] = true;
  for (int i = result; i >= 0; --i) {
    if (!needed[i] || steps[i].operands[0] < 0) continue;
    for (const int operand : steps[i].operands) needed[operand] = true;
  }
  std::vector<int> moved_to(result + 1);
  for (int i = 0; i <= result; ++i) {
    if (!needed[i]) continue;
    moved_to[i] = static_cast<int>(steps_.size());
    for (int& operand : steps_.emplace_back(steps[i]).operands) {
      if (operand >= 0) operand = moved_to[operand];
    }
  }
}

Formula Formula::WithAngleFrom(int angle, int cosine, int sine) const {
  using enum Operation;
  std::vector<Step> steps = {{.operation = kVariable, .value = static_cast<double>(cosine)},
                             {.operation = kVariable, .value = static_cast<double>(sine)},
                             {.operation = kAtan2, .operands = {1, 0, 1}}};
  std::vector<int> moved_to;
  for (Step step : steps_) {
    if (IsVariable(step, angle)) {
      moved_to.push_back(2);
      continue;
    }
    const bool harmonic = step.operation == kCos || step.operation == kSin;
    const auto k = harmonic ? WholeMultiple(steps_, steps_[step.operands[0]], angle) : std::nullopt;
    if (k) {
      step = {step.operation == kCos ? kCosMultiple : kSinMultiple, {0, 1, 0}, *k};
    } else if (step.operands[0] >= 0) {
      for (int& operand : step.operands) operand = moved_to[operand];
    }
    moved_to.push_back(static_cast<int>(steps.size()));
    steps.push_back(step);
  }
  return {steps, moved_to.back()};
}

Formula Formula::PlusLinear(int first, std::span<const double> coefficients) const {
  using enum Operation;
  std::vector<Step> steps = steps_;
  for (size_t k = 0; k < coefficients.size(); ++k) {
    if (coefficients[k] == 0) continue;
    const int sum = static_cast<int>(steps.size()) - 1;
    steps.insert(steps.end(), {{.value = coefficients[k]},
                               {.operation = kVariable, .value = static_cast<double>(first + k)},
                               {kMultiply, {sum + 1, sum + 2, sum + 1}},
                               {kAdd, {sum, sum + 3, sum}}});
  }
  return {steps, static_cast<int>(steps.size()) - 1};
}

bool Formula::Uses(int variable) const {
  return std::ranges::any_of(steps_, [&](const Step& step) { return IsVariable(step, variable); });
}

double Formula::Evaluate(std::span<const double> variables) const {
  // A step takes at least one character, and the rewritings add far fewer steps than that.
  std::array<double, 2 * kMaxLength> values;
  double result = 0;
  for (size_t i = 0; i < steps_.size(); ++i) {
    const Step& step = steps_[i];
    const auto [a, b, c] = step.operands;
    if (step.operation == Operation::kVariable) {
      result = variables[static_cast<size_t>(step.value)];
    } else {
      result = a < 0 ? step.value : Compute(step, values[a], values[b], values[c]);
    }
    values[i] = result;
  }
  return result;
}

}  // namespace wolff
