#pragma once

// A spec's values, by the table of keys. Nothing here takes the key of the formulas' parameters.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>

#include "proto/keys.h"

namespace wolff::server {

// A size is its text, such as "64x64".
using KeyValue = std::variant<bool, int64_t, uint64_t, double, std::string>;

// 0 if the spec leaves the key out.
int CountValues(const google::protobuf::Message& spec, const JobKey& key);
KeyValue ValueAt(const google::protobuf::Message& spec, const JobKey& key, int index);
// Appends to a list, and sets any other key but a size. A number is converted, and must fit.
void AddValue(const JobKey& key, const KeyValue& value, google::protobuf::Message& spec);

// With every digit.
std::string TextOf(const KeyValue& value);
std::optional<double> NumberOf(const KeyValue& value);

// Whether the key is left out, or spells out its default.
bool HasDefault(const v1::JobSpec& spec, const JobKey& key);
// The same, or whether it has what was the default in the job's format. Such a job is shown, and
// shares curves, with newer ones that leave the key out too.
bool HasDefaultOfItsFormat(const v1::JobSpec& spec, const JobKey& key);
// The key's values between commas, or its default.
std::string KeyText(const v1::JobSpec& spec, const JobKey& key);

// A key, or one of its components.
struct KeyPart {
  const JobKey* key = nullptr;
  // From 0.
  std::optional<int> component;
};
// "field_components_3" for component 2.
std::string ComponentName(const JobKey& key, int component);
// Reads a key's name or a component's. The key is null if it is neither.
KeyPart FindKeyPart(std::string_view name);

}  // namespace wolff::server
