#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace wolff::cli {

// What was typed after the command. Flags go by their long names, with hyphens.
struct Arguments {
  std::vector<std::string> operands;
  // Only the flags that were given, each with its values in order.
  std::map<std::string, std::vector<std::string>> flags;

  bool Has(const std::string& flag) const { return flags.contains(flag); }
  std::string Text(const std::string& flag, const std::string& fallback = "") const;
  std::vector<std::string> Repeated(const std::string& flag) const;
  // The items of a repeatable flag whose values are lists with commas.
  std::vector<std::string> List(const std::string& flag) const;
  std::optional<double> Number(const std::string& flag) const;
  std::optional<int64_t> Integer(const std::string& flag, int64_t min, int64_t max) const;
  // From 0, as runs and chains are numbered; 0 if the flag is absent.
  int Index(const std::string& flag) const;
  // Ascending and distinct, from lists such as "0-3,7".
  std::vector<int> Indices(const std::string& flag) const;
  // Which of these flags was given, or "" for none. Refuses more than one.
  std::string OneOf(const std::vector<std::string>& choices) const;
};

// A finite number, or a fraction such as 15/8. `flag` is for the message.
double ParseNumber(const std::string& text, const std::string& flag);

struct Range {
  std::optional<double> min;
  std::optional<double> max;
};

// "MIN:MAX", where either end may be left out, or one number for both.
Range ParseRange(const std::string& text, const std::string& flag);

}  // namespace wolff::cli
