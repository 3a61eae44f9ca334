// Formula::Bound, by interval arithmetic.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "engine/formula/formula.h"

namespace wolff {
namespace {

constexpr Range kEverything = {-INFINITY, INFINITY};

Range Hull(std::initializer_list<double> values) {
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) {
    return kEverything;
  }
  return {std::min(values), std::max(values)};
}

bool Holds(Range range, double value) { return range.low <= value && value <= range.high; }

Range Clip(Range range, double low, double high) {
  return {std::clamp(range.low, low, high), std::clamp(range.high, low, high)};
}

// For a step that is monotonic in each operand while the other is fixed.
Range AtCorners(const Step& step, Range a, Range b) {
  return Hull({Compute(step, a.low, b.low, 0), Compute(step, a.low, b.high, 0),
               Compute(step, a.high, b.low, 0), Compute(step, a.high, b.high, 0)});
}

// For a step that is monotonic on each side of 0.
Range AtEndsAndZero(const Step& step, Range a) {
  return Hull({Compute(step, a.low, 0, 0), Compute(step, a.high, 0, 0),
               Compute(step, std::clamp(0.0, a.low, a.high), 0, 0)});
}

Range BoundPower(const Step& step, Range base, Range exponent) {
  if (base.low >= 0) return AtCorners(step, base, exponent);
  const double smallest = Holds(base, 0) ? 0 : -base.high;
  const double size = AtCorners(step, {smallest, std::max(-base.low, base.high)}, exponent).high;
  return {-size, size};
}

Range BoundStep(const Step& step, Range a, Range b, Range c) {
  using enum Operation;
  using std::numbers::pi;
  switch (step.operation) {
    case kDivide:
      return Holds(b, 0) ? kEverything : AtCorners(step, a, b);
    case kPower:
      return BoundPower(step, a, b);
    case kMod:
      return Hull({0, b.low, b.high});
    case kLess:
    case kLessOrEqual:
    case kEqual:
    case kNotEqual:
    case kAnd:
    case kOr:
      return {0, 1};
    case kChoose:
      return Hull({b.low, b.high, c.low, c.high});
    case kSin:
    case kCos:
    case kCosMultiple:
    case kSinMultiple:
      return {-1, 1};
    case kTan:
      return a.low > -pi / 2 && a.high < pi / 2 ? AtCorners(step, a, a) : kEverything;
    case kAtan2:
      return {-pi, pi};
    case kAsin:
    case kAcos:
      return AtCorners(step, Clip(a, -1, 1), b);
    case kLog:
    case kLog10:
    case kSqrt:
      return AtCorners(step, Clip(a, 0, INFINITY), b);
    case kCosh:
    case kAbs:
    case kWholePower:
      return AtEndsAndZero(step, a);
    default:
      return AtCorners(step, a, b);
  }
}

}  // namespace

Range Formula::Bound(std::span<const Range> variables) const {
  std::vector<Range> ranges;
  for (const Step& step : steps_) {
    const auto [a, b, c] = step.operands;
    if (step.operation == Operation::kVariable) {
      ranges.push_back(variables[static_cast<size_t>(step.value)]);
    } else if (a < 0) {
      ranges.push_back(Hull({step.value}));
    } else {
      ranges.push_back(BoundStep(step, ranges[a], ranges[b], ranges[c]));
    }
  }
  return ranges.back();
}

}  // namespace wolff
