#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/formula/operation.h"

namespace wolff {

// Both ends are included, and may be infinite.
struct Range {
  double low = 0;
  double high = 0;

  double width() const { return high - low; }
};

// An arithmetic expression from an untrusted user. It is immutable, and thread-safe.
//
// The project has its own because the kernels need what expression libraries do not give: a proven
// bound on the value, which lets them skip most bonds to the ghost, and evaluation in SIMD.
class Formula {
 public:
  static constexpr size_t kMaxLength = 2000;
  static constexpr int kMaxNesting = 50;

  // The constant 0.
  Formula() : steps_(1) {}

  // Names are matched in any letter case. A variable with an empty name cannot be used. An error
  // starts with `key`, and points at its place in the text.
  static absl::StatusOr<Formula> Parse(const char* key, const std::string& text,
                                       std::span<const std::string> variables,
                                       const std::map<std::string, double>& parameters);

  // The same function with the variable `angle` computed from its cosine and sine. The usual
  // cos(k*angle) and sin(k*angle) then need no trigonometry.
  Formula WithAngleFrom(int angle, int cosine, int sine) const;

  // This function plus coefficients[k] times the variable `first` + k, for each k.
  Formula PlusLinear(int first, std::span<const double> coefficients) const;

  bool Uses(int variable) const;
  double Evaluate(std::span<const double> variables) const;
  // Holds every value that is a number, up to rounding, while each variable is in its range.
  Range Bound(std::span<const Range> variables) const;

  // The last step is the result.
  std::span<const Step> steps() const { return steps_; }

 private:
  // Keeps the steps that `result` needs.
  Formula(const std::vector<Step>& steps, int result);

  std::vector<Step> steps_;
};

}  // namespace wolff
