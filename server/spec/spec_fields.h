#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/spec/key_values.h"
#include "server/spec/setting.h"

namespace wolff::server {

// What a setting's text says. Errors and warnings here do not name the setting's place.
struct KeyInput {
  // For the key's own field.
  std::vector<KeyValue> values;
  // For JobSpec.sweeps.
  std::map<std::string, std::vector<double>> sweeps;
  std::vector<std::string> warnings;
};

// Reads the text as the key's kind and type ask, so a new key needs no code here. It takes any key
// but the size and the formulas' parameters.
absl::StatusOr<KeyInput> ReadKey(const JobKey& key, const Setting& setting);

// Reads a setting with a standard key into the spec.
absl::Status SetSpecField(const Setting& setting, v1::JobSpec& spec,
                          std::vector<std::string>& warnings);

// Whether a number is one that the key's field can hold.
absl::Status CheckFits(const JobKey& key, double value);

// The refusal of several values for a key that cannot be swept.
absl::Status CannotBeSwept(const JobKey& key);

}  // namespace wolff::server
