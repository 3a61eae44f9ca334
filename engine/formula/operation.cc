#include "engine/formula/operation.h"

#include <algorithm>
#include <cmath>

namespace wolff {
namespace {

double WholePower(double base, int exponent) {
  double result = 1;
  for (; exponent > 0; exponent /= 2, base *= base) {
    if (exponent % 2 != 0) result *= base;
  }
  return result;
}

}  // namespace

double Compute(const Step& step, double a, double b, double c) {
  using enum Operation;
  // clang-format off
  switch (step.operation) {
    case kConstant:
    case kVariable: return step.value;
    case kNegate: return -a;
    case kAdd: return a + b;
    case kSubtract: return a - b;
    case kMultiply: return a * b;
    case kDivide: return a / b;
    case kPower: return std::pow(a, b);
    case kMod: return a - b * std::floor(a / b);
    case kMin: return std::isnan(b) ? b : std::min(a, b);
    case kMax: return std::isnan(b) ? b : std::max(a, b);
    case kLess: return a < b;
    case kLessOrEqual: return a <= b;
    case kEqual: return a == b;
    case kNotEqual: return a != b;
    case kAnd: return a != 0 && b != 0;
    case kOr: return a != 0 || b != 0;
    case kChoose: return a != 0 ? b : c;
    case kSin: return std::sin(a);
    case kCos: return std::cos(a);
    case kTan: return std::tan(a);
    case kAsin: return std::asin(a);
    case kAcos: return std::acos(a);
    case kAtan: return std::atan(a);
    case kAtan2: return std::atan2(a, b);
    case kSinh: return std::sinh(a);
    case kCosh: return std::cosh(a);
    case kTanh: return std::tanh(a);
    case kExp: return std::exp(a);
    case kLog: return std::log(a);
    case kLog10: return std::log10(a);
    case kSqrt: return std::sqrt(a);
    case kAbs: return std::abs(a);
    case kSign: return a == 0 || std::isnan(a) ? a : std::copysign(1.0, a);
    case kFloor: return std::floor(a);
    case kCeil: return std::ceil(a);
    case kRound: return std::round(a);
    case kWholePower: return WholePower(a, static_cast<int>(step.value));
    case kCosMultiple: return std::cos(step.value * std::atan2(b, a));
    case kSinMultiple: return std::sin(step.value * std::atan2(b, a));
  }
  // clang-format on
  return NAN;
}

}  // namespace wolff
