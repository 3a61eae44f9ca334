// Formula::Parse, by precedence climbing.

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numbers>
#include <optional>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "engine/base/errors.h"
#include "engine/formula/formula.h"

namespace wolff {
namespace {

struct Function {
  const char* name;
  Operation operation;
  size_t arguments = 1;
};

struct Operator {
  std::string_view symbol;
  int precedence;
  Operation operation;
  bool swaps_operands = false;
};

constexpr int kPowerPrecedence = 7;

std::span<const Function> Functions() {
  using enum Operation;
  static constexpr Function kAll[] = {
      {"sin", kSin},     {"cos", kCos},        {"tan", kTan},      {"asin", kAsin},
      {"acos", kAcos},   {"atan", kAtan},      {"sinh", kSinh},    {"cosh", kCosh},
      {"tanh", kTanh},   {"exp", kExp},        {"log", kLog},      {"ln", kLog},
      {"log10", kLog10}, {"sqrt", kSqrt},      {"abs", kAbs},      {"sign", kSign},
      {"floor", kFloor}, {"ceil", kCeil},      {"round", kRound},  {"min", kMin, 2},
      {"max", kMax, 2},  {"atan2", kAtan2, 2}, {"pow", kPower, 2}, {"mod", kMod, 2}};
  return kAll;
}

// A symbol stands before any that it starts with.
std::span<const Operator> Operators() {
  using enum Operation;
  static constexpr Operator kAll[] = {{"||", 1, kOr},
                                      {"&&", 2, kAnd},
                                      {"==", 3, kEqual},
                                      {"!=", 3, kNotEqual},
                                      {"<=", 4, kLessOrEqual},
                                      {">=", 4, kLessOrEqual, true},
                                      {"<", 4, kLess},
                                      {">", 4, kLess, true},
                                      {"+", 5, kAdd},
                                      {"-", 5, kSubtract},
                                      {"**", kPowerPrecedence, kPower},
                                      {"^", kPowerPrecedence, kPower},
                                      {"*", 6, kMultiply},
                                      {"/", 6, kDivide},
                                      {"%", 6, kMod}};
  return kAll;
}

bool IsNameCharacter(char c) { return absl::ascii_isalnum(c) || c == '_'; }

// Each rule returns the step that holds its value. After the first error the text counts as ended,
// so the rules unwind without checks of their own.
class Parser {
 public:
  Parser(std::string_view text, std::span<const std::string> variables,
         const std::map<std::string, double>& parameters)
      : text_(text), variables_(variables), parameters_(parameters) {}

  int Whole() {
    const int result = Conditional();
    if (Peek() != '\0' || at_ < text_.size()) FailAtSurplus("an operator");
    return result;
  }

  const std::vector<Step>& steps() const { return steps_; }
  const std::optional<std::string>& error() const { return error_; }

 private:
  int Conditional() {
    const int condition = Binary(1);
    if (!Accept("?")) return condition;
    const int chosen = Nested([&] { return Conditional(); });
    Expect(":");
    return Emit(Operation::kChoose, {condition, chosen, Nested([&] { return Conditional(); })});
  }

  int Binary(int precedence) {
    int left = Unary();
    for (;;) {
      Peek();
      const auto found = std::ranges::find_if(Operators(), [&](const Operator& candidate) {
        return text_.substr(at_).starts_with(candidate.symbol);
      });
      if (found == Operators().end() || found->precedence < precedence) return left;
      at_ += found->symbol.size();
      // Powers group from the right.
      const int tighter = std::min(found->precedence + 1, kPowerPrecedence);
      int right = Nested([&] { return Binary(tighter); });
      if (found->swaps_operands) std::swap(left, right);
      left = Emit(found->operation, {left, right});
    }
  }

  int Unary() {
    const auto operand = [&] { return Binary(kPowerPrecedence); };
    if (Accept("-")) return Emit(Operation::kNegate, {Nested(operand)});
    if (Accept("+")) return Nested(operand);
    if (Accept("(")) {
      const int inner = Nested([&] { return Conditional(); });
      Expect(")");
      return inner;
    }
    if (absl::ascii_isdigit(Peek()) || Peek() == '.') return Number();
    if (IsNameCharacter(Peek())) return Name();
    return Fail(at_, "expected a number, a name or '('");
  }

  int Number() {
    double value = 0;
    const auto [end, problem] =
        std::from_chars(text_.data() + at_, text_.data() + text_.size(), value);
    if (problem != std::errc()) return Fail(at_, "expected a finite number");
    at_ = end - text_.data();
    return Add({.value = value});
  }

  int Name() {
    const size_t start = at_;
    while (at_ < text_.size() && IsNameCharacter(text_[at_])) ++at_;
    const std::string name(text_.substr(start, at_ - start));
    if (Accept("(")) return Call(name, start);
    if (const auto exact = parameters_.find(name); exact != parameters_.end()) {
      return Add({.value = exact->second});
    }
    std::vector<std::string> known;
    for (size_t i = 0; i < variables_.size(); ++i) {
      if (absl::EqualsIgnoreCase(name, variables_[i])) {
        return Add({.operation = Operation::kVariable, .value = static_cast<double>(i)});
      }
      if (!variables_[i].empty()) known.push_back(variables_[i]);
    }
    for (const auto& [parameter, value] : parameters_) {
      if (absl::EqualsIgnoreCase(name, parameter)) return Add({.value = value});
      known.push_back(parameter);
    }
    if (absl::EqualsIgnoreCase(name, "pi")) return Add({.value = std::numbers::pi});
    known.emplace_back("pi");
    return Fail(start, UnknownChoice(name, known) + ", or a name given in parameters");
  }

  int Call(const std::string& name, size_t start) {
    const auto function = std::ranges::find_if(
        Functions(), [&](const Function& f) { return absl::EqualsIgnoreCase(name, f.name); });
    if (function == Functions().end()) {
      std::vector<std::string> known;
      for (const Function& f : Functions()) known.emplace_back(f.name);
      return Fail(start, "not a function: " + UnknownChoice(name, known));
    }
    std::vector<int> arguments;
    do {
      arguments.push_back(Nested([&] { return Conditional(); }));
    } while (Accept(","));
    Expect(")");
    if (arguments.size() != function->arguments) {
      return Fail(start, absl::StrCat(name, " takes ", function->arguments, " argument(s), not ",
                                      arguments.size(), "; decimals are written with a point"));
    }
    return Emit(function->operation, arguments);
  }

  template <class Rule>
  int Nested(Rule rule) {
    if (depth_ == Formula::kMaxNesting) {
      return Fail(at_, absl::StrCat("nested more than ", Formula::kMaxNesting, " deep"));
    }
    ++depth_;
    const int result = rule();
    --depth_;
    return result;
  }

  // Folds constants, and picks the cheaper form of a power.
  int Emit(Operation operation, std::vector<int> operands) {
    operands.resize(3, operands[0]);
    Step step{operation, {operands[0], operands[1], operands[2]}};
    const auto is_constant = [&](int i) { return steps_[i].operation == Operation::kConstant; };
    const double second = steps_[operands[1]].value;
    if (operation == Operation::kPower && is_constant(operands[1]) && second >= 0 && second <= 64 &&
        second == std::floor(second)) {
      step = {Operation::kWholePower, {operands[0], operands[0], operands[0]}, second};
    }
    if (!std::ranges::all_of(operands, is_constant)) return Add(step);
    const double value =
        Compute(step, steps_[operands[0]].value, second, steps_[operands[2]].value);
    if (!std::isfinite(value)) return Fail(at_ - 1, "the value that ends here is not finite");
    return Add({.value = value});
  }

  int Add(const Step& step) {
    steps_.push_back(step);
    return static_cast<int>(steps_.size()) - 1;
  }

  char Peek() {
    while (at_ < text_.size() && absl::ascii_isspace(text_[at_])) ++at_;
    return at_ < text_.size() ? text_[at_] : '\0';
  }

  bool Accept(std::string_view symbol) {
    if (Peek() != symbol[0]) return false;
    ++at_;
    return true;
  }

  void Expect(const char* symbol) {
    if (!Accept(symbol)) FailAtSurplus(absl::StrCat("'", symbol, "'"));
  }

  void FailAtSurplus(const std::string& expected) {
    const char next = Peek();
    std::string problem = "expected " + expected;
    if (next == '=') problem = "assignment is not allowed; write == to compare";
    if (next == ',') problem = "a list is not allowed; decimals are written with a point";
    if (next == ')' && depth_ == 0) problem = "this ')' closes nothing";
    if (IsNameCharacter(next) || next == '(') problem += "; write * to multiply";
    Fail(at_, problem);
  }

  int Fail(size_t position, const std::string& problem) {
    if (!error_) {
      constexpr size_t kShownEachSide = 35;
      const size_t first = position - std::min(position, kShownEachSide);
      std::string shown(text_.substr(first, 2 * kShownEachSide));
      std::ranges::replace_if(
          shown, [](char c) { return !absl::ascii_isprint(c); }, ' ');
      error_ = absl::StrCat("at character ", position + 1, ": ", problem, "\n  ", shown, "\n  ",
                            std::string(position - first, ' '), "^");
    }
    at_ = text_.size();
    return Add({});
  }

  std::string_view text_;
  std::span<const std::string> variables_;
  const std::map<std::string, double>& parameters_;
  size_t at_ = 0;
  int depth_ = 0;
  std::vector<Step> steps_;
  std::optional<std::string> error_;
};

}  // namespace

absl::StatusOr<Formula> Formula::Parse(const char* key, const std::string& text,
                                       std::span<const std::string> variables,
                                       const std::map<std::string, double>& parameters) {
  if (text.size() > kMaxLength) {
    return BadValue(key, "has ", text.size(), " characters; shorten it to at most ", kMaxLength);
  }
  for (const auto& parameter : parameters) {
    const auto same = [&](const std::string& name) {
      return absl::EqualsIgnoreCase(name, parameter.first);
    };
    if (same("pi") || std::ranges::any_of(variables, same)) {
      return BadValue("parameters", "'", parameter.first, "' already has a meaning in ", key,
                      "; choose another name");
    }
  }
  Parser parser(text, variables, parameters);
  const int result = parser.Whole();
  if (parser.error()) return BadValue(key, *parser.error());
  return Formula(parser.steps(), result);
}

}  // namespace wolff
