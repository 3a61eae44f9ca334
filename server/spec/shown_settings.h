#pragma once

// What views show of a job and its runs. Every function takes a spec that PlanJob returned.

#include <optional>
#include <string>

#include "proto/keys.h"

namespace wolff::server {

// Stands for a component that is shown by itself.
inline constexpr char kSweptComponent[] = "*";

ShownSettings JobSettings(const v1::JobSpec& spec);
ShownSettings RunSettings(const v1::JobSpec& spec, int run);

// The name under which a key is shown and analysed. It gives way to a formula's parameter.
std::string SettingName(const v1::JobSpec& spec, const JobKey& key);

// In a spec from RunSpec, the value of a formula's parameter, of a component, or of a key that can
// be swept, which may be its default. A size goes by its first side.
std::optional<double> RunNumber(const v1::JobSpec& run, const std::string& name);

}  // namespace wolff::server
