#include "engine/formula/batch.h"

#include <algorithm>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/formula/batch.cc"
#include "hwy/foreach_target.h"
// After foreach_target.h.
#include "hwy/contrib/math/math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace wolff::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using DoubleTag = hn::CappedTag<double, 8>;
using Doubles = hn::Vec<DoubleTag>;
inline constexpr DoubleTag kDoubles;
inline constexpr int kDoubleLanes = hn::MaxLanes(kDoubles);

HWY_INLINE Doubles Constant(double value) { return hn::Set(kDoubles, value); }

// One step of a formula, over rows of values.
class RowStep {
 public:
  HWY_INLINE RowStep(const Step& step, double* const* rows, double* out, int count)
      : step_(step),
        a_(rows[step.operands[0]]),
        b_(rows[step.operands[1]]),
        c_(rows[step.operands[2]]),
        out_(out),
        count_(count) {}

  // Returns false if the operation has no SIMD form, or if an operand is outside that form's
  // domain.
  HWY_INLINE bool TrySimd() const {
    using enum Operation;
#define WOLFF_LANES(expression) \
  [&]([[maybe_unused]] Doubles a, [[maybe_unused]] Doubles b) HWY_ATTR { return (expression); }
    // clang-format off
    switch (step_.operation) {
      case kNegate: return Map(WOLFF_LANES(hn::Neg(a)));
      case kAdd: return Map(WOLFF_LANES(hn::Add(a, b)));
      case kSubtract: return Map(WOLFF_LANES(hn::Sub(a, b)));
      case kMultiply: return Map(WOLFF_LANES(hn::Mul(a, b)));
      case kDivide: return Map(WOLFF_LANES(hn::Div(a, b)));
      case kMod: return Map(WOLFF_LANES(hn::NegMulAdd(b, hn::Floor(hn::Div(a, b)), a)));
      case kMin: return Map(WOLFF_LANES(hn::IfThenElse(hn::Or(hn::Lt(b, a), hn::IsNaN(b)), b, a)));
      case kMax: return Map(WOLFF_LANES(hn::IfThenElse(hn::Or(hn::Lt(a, b), hn::IsNaN(b)), b, a)));
      case kLess: return Map(WOLFF_LANES(hn::IfThenElseZero(hn::Lt(a, b), Constant(1))));
      case kLessOrEqual: return Map(WOLFF_LANES(hn::IfThenElseZero(hn::Le(a, b), Constant(1))));
      case kAbs: return Map(WOLFF_LANES(hn::Abs(a)));
      case kSqrt: return Map(WOLFF_LANES(hn::Sqrt(a)));
      case kFloor: return Map(WOLFF_LANES(hn::Floor(a)));
      case kCeil: return Map(WOLFF_LANES(hn::Ceil(a)));
      case kWholePower: return Map(WOLFF_LANES(WholePower(a)));
      case kCosMultiple: return Map(WOLFF_LANES(Multiple(a, Constant(1), a)));
      case kSinMultiple: return Map(WOLFF_LANES(Multiple(a, Constant(0), b)));
      case kAtan2: return Map(WOLFF_LANES(Atan2(a, b)));
      case kSin: return Within(-3e4, 3e4) && Map(WOLFF_LANES(hn::Sin(kDoubles, a)));
      case kCos: return Within(-3e4, 3e4) && Map(WOLFF_LANES(hn::Cos(kDoubles, a)));
      case kTan: return Within(-3e4, 3e4) && Map(WOLFF_LANES(Tan(a)));
      case kAsin: return Within(-1, 1) && Map(WOLFF_LANES(hn::Asin(kDoubles, a)));
      case kAcos: return Within(-1, 1) && Map(WOLFF_LANES(hn::Acos(kDoubles, a)));
      case kAtan: return Within(-1e300, 1e300) && Map(WOLFF_LANES(hn::Atan(kDoubles, a)));
      case kExp: return Within(-700, 700) && Map(WOLFF_LANES(hn::Exp(kDoubles, a)));
      case kSinh: return Within(-700, 700) && Map(WOLFF_LANES(hn::Sinh(kDoubles, a)));
      case kCosh: return Within(-700, 700) && Map(WOLFF_LANES(Cosh(a)));
      case kTanh: return Within(-300, 300) && Map(WOLFF_LANES(hn::Tanh(kDoubles, a)));
      case kLog: return Within(1e-300, 1e300) && Map(WOLFF_LANES(hn::Log(kDoubles, a)));
      case kLog10: return Within(1e-300, 1e300) && Map(WOLFF_LANES(hn::Log10(kDoubles, a)));
      case kPower: return Within(1e-300, 1e300) && Map(WOLFF_LANES(Power(a, b)));
      case kChoose: return Choose();
      default: return false;
    }
      // clang-format on
#undef WOLFF_LANES
  }

  void Scalar() const {
    for (int i = 0; i < count_; ++i) out_[i] = Compute(step_, a_[i], b_[i], c_[i]);
  }

 private:
  template <class Function>
  HWY_INLINE bool Map(Function function) const {
    const auto at = [&, a = a_, b = b_](int i) HWY_ATTR {
      return function(hn::Load(kDoubles, a + i), hn::Load(kDoubles, b + i));
    };
    // Two at once, for the compiler to interleave: each is a long chain of dependent steps.
    double* const out = out_;
    for (int i = 0, count = count_; i < count; i += 2 * kDoubleLanes) {
      const Doubles first = at(i);
      const Doubles second = at(i + kDoubleLanes);
      hn::Store(first, kDoubles, out + i);
      hn::Store(second, kDoubles, out + i + kDoubleLanes);
    }
    return true;
  }

  HWY_INLINE bool Choose() const {
    for (int i = 0; i < count_; i += kDoubleLanes) {
      const auto fails = hn::Eq(hn::Load(kDoubles, a_ + i), Constant(0));
      hn::Store(hn::IfThenElse(fails, hn::Load(kDoubles, c_ + i), hn::Load(kDoubles, b_ + i)),
                kDoubles, out_ + i);
    }
    return true;
  }

  HWY_INLINE bool Within(double low, double high) const {
    auto outside = hn::FirstN(kDoubles, 0);
    for (int i = 0; i < count_; i += kDoubleLanes) {
      const Doubles a = hn::Load(kDoubles, a_ + i);
      const auto inside = hn::And(hn::Ge(a, Constant(low)), hn::Le(a, Constant(high)));
      // Spare lanes hold old values, which must not change how the live ones are computed.
      outside = hn::Or(outside, hn::AndNot(inside, hn::FirstN(kDoubles, count_ - i)));
    }
    return hn::AllFalse(kDoubles, outside);
  }

  HWY_INLINE Doubles WholePower(Doubles base) const {
    Doubles result = Constant(1);
    for (int exponent = static_cast<int>(step_.value); exponent > 0; exponent /= 2) {
      if (exponent % 2 != 0) result = hn::Mul(result, base);
      base = hn::Mul(base, base);
    }
    return result;
  }

  // cos(k t) and sin(k t) obey one recurrence, from their values at k = 0 and 1.
  HWY_INLINE Doubles Multiple(Doubles cosine, Doubles previous, Doubles current) const {
    const Doubles twice = hn::Add(cosine, cosine);
    for (int k = static_cast<int>(step_.value); k > 1; --k) {
      const Doubles next = hn::MulSub(twice, current, previous);
      previous = current;
      current = next;
    }
    return current;
  }

  // At the origin it gives NaN, which callers pass on to the scalar path.
  static HWY_INLINE Doubles Atan2(Doubles y, Doubles x) {
    using std::numbers::pi;
    const auto steep = hn::Gt(hn::Abs(y), hn::Abs(x));
    const Doubles slope = hn::Div(hn::IfThenElse(steep, x, y), hn::IfThenElse(steep, y, x));
    const Doubles small = hn::Atan(kDoubles, hn::Abs(slope));
    const Doubles acute = hn::IfThenElse(steep, hn::Sub(Constant(pi / 2), small), small);
    return hn::CopySign(hn::IfThenElse(hn::Lt(x, Constant(0)), hn::Sub(Constant(pi), acute), acute),
                        y);
  }

  static HWY_INLINE Doubles Tan(Doubles a) {
    return hn::Div(hn::Sin(kDoubles, a), hn::Cos(kDoubles, a));
  }

  static HWY_INLINE Doubles Cosh(Doubles a) {
    const Doubles growth = hn::Exp(kDoubles, a);
    return hn::Mul(Constant(0.5), hn::Add(growth, hn::Div(Constant(1), growth)));
  }

  // Past the range of Exp it gives NaN, likewise.
  static HWY_INLINE Doubles Power(Doubles base, Doubles exponent) {
    const Doubles log = hn::Mul(exponent, hn::Log(kDoubles, base));
    return hn::IfThenElse(hn::Lt(hn::Abs(log), Constant(700)), hn::Exp(kDoubles, log),
                          hn::NaN(kDoubles));
  }

  const Step& step_;
  const double* a_;
  const double* b_;
  const double* c_;
  double* out_;
  int count_;
};

HWY_FLATTEN void EvaluateRows(std::span<const Step> steps, double* const* rows, int count) {
  for (size_t i = 0; i < steps.size(); ++i) {
    if (steps[i].operands[0] < 0) continue;
    const RowStep step(steps[i], rows, rows[i], count);
    if (!step.TrySimd()) step.Scalar();
  }
}

void CombineRows(std::span<const double> direction, const float* rows, int count, double* out) {
  const hn::Rebind<float, DoubleTag> floats;
  for (int i = 0; i < count; i += kDoubleLanes) {
    Doubles sum = Constant(0);
    for (size_t k = 0; k < direction.size(); ++k) {
      const auto values = hn::Load(floats, rows + k * FormulaBatch::kLanes + i);
      sum = hn::MulAdd(Constant(direction[k]), hn::PromoteTo(kDoubles, values), sum);
    }
    hn::Store(hn::Clamp(sum, Constant(-1), Constant(1)), kDoubles, out + i);
  }
}

uint64_t FindBeyond(const double* row, double limit) {
  uint64_t lanes = 0;
  for (int i = 0; i < FormulaBatch::kLanes; i += kDoubleLanes) {
    const auto within = hn::Le(hn::Abs(hn::Load(kDoubles, row + i)), Constant(limit));
    uint8_t bits[8] = {};
    hn::StoreMaskBits(kDoubles, within, bits);
    lanes |= uint64_t{bits[0]} << i;
  }
  return ~lanes;
}

}  // namespace wolff::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace wolff {

HWY_EXPORT(EvaluateRows);
HWY_EXPORT(CombineRows);
HWY_EXPORT(FindBeyond);

FormulaBatch::FormulaBatch(Formula formula, int variables)
    : formula_(std::move(formula)), rows_((variables + formula_.steps().size()) * kLanes) {
  for (const Step& step : formula_.steps()) {
    const bool is_variable = step.operation == Operation::kVariable;
    double* row = variable(is_variable ? static_cast<int>(step.value) : variables++);
    if (!is_variable) std::fill_n(row, kLanes, step.value);
    row_of_step_.push_back(row);
  }
}

void FormulaBatch::SetCosine(int index, std::span<const double> direction, const float* rows,
                             int count) {
  HWY_DYNAMIC_DISPATCH(CombineRows)(direction, rows, count, variable(index));
}

const double* FormulaBatch::Evaluate(int count) {
  HWY_DYNAMIC_DISPATCH(EvaluateRows)(formula_.steps(), row_of_step_.data(), count);
  return row_of_step_.back();
}

uint64_t FormulaBatch::LanesBeyond(double limit) const {
  return HWY_DYNAMIC_DISPATCH(FindBeyond)(row_of_step_.back(), limit);
}

}  // namespace wolff
#endif
