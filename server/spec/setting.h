#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace wolff::server {

// The newest version of the job file, which a file without the key `format` has.
inline constexpr int kJobFileFormat = 2;

// A formula parameter is a setting whose key is this and its name.
inline constexpr std::string_view kParameterPrefix = "parameters.";

// A key and its value, from a job file, a flag or a keyword, before either is understood.
struct Setting {
  std::string key;
  // As it would follow a flag. A list's items are joined with ", ".
  std::string text;
  bool is_list = false;
  // In the job file; 0 if it came from elsewhere.
  int line = 0;

  // What an error about it starts with, such as "temperature: line 3".
  std::string Place() const;
};

// A name in lower case, with underscores for its hyphens and spaces and z in -isation.
std::string StandardName(std::string_view name);

// Whether the key is that of the table of formula parameters.
bool IsParametersKey(std::string_view key);

// Gives each setting its standard key: a field of JobSpec, `index_base`, `format` or a parameter.
// Refuses unknown keys, and keys that are given twice.
absl::StatusOr<std::vector<Setting>> ResolveKeys(const std::vector<Setting>& settings);

}  // namespace wolff::server
