#pragma once

#include <array>
#include <cstdint>

namespace wolff {

// clang-format off
enum class Operation : uint8_t {
  kConstant, kVariable,
  kNegate, kAdd, kSubtract, kMultiply, kDivide, kPower, kMod, kMin, kMax,
  kLess, kLessOrEqual, kEqual, kNotEqual, kAnd, kOr, kChoose,
  kSin, kCos, kTan, kAsin, kAcos, kAtan, kAtan2, kSinh, kCosh, kTanh,
  kExp, kLog, kLog10, kSqrt, kAbs, kSign, kFloor, kCeil, kRound,
  // The operand to the whole power `value`.
  kWholePower,
  // cos and sin of `value` times the angle whose cos and sin are the operands.
  kCosMultiple, kSinMultiple,
};
// clang-format on

// One step of a formula. Its operands are earlier steps.
struct Step {
  Operation operation = Operation::kConstant;
  // Unused ones repeat the first; -1 if there are none.
  std::array<int, 3> operands = {-1, -1, -1};
  // A constant, a variable's index, or as the operation says.
  double value = 0;
};

// The result of any step but a variable, given its operands' values.
double Compute(const Step& step, double a, double b, double c);

}  // namespace wolff
