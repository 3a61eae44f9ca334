#include "server/analysis/job_settings.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/text_format.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace wolff::server {
namespace {

std::string SettingText(const v1::JobSpec& spec, const google::protobuf::FieldDescriptor* field,
                        int index) {
  const google::protobuf::Reflection& reflection = *v1::JobSpec::GetReflection();
  if (field->type() == google::protobuf::FieldDescriptor::TYPE_STRING) {
    return index < 0 ? reflection.GetString(spec, field)
                     : reflection.GetRepeatedString(spec, field, index);
  }
  std::string text;
  google::protobuf::TextFormat::PrintFieldValueToString(spec, field, index, &text);
  return text;
}

}  // namespace

std::vector<std::pair<std::string, std::string>> SystemSettings(const v1::JobSpec& spec) {
  const google::protobuf::Reflection& reflection = *v1::JobSpec::GetReflection();
  std::vector<std::pair<std::string, std::string>> settings;
  for (const char* key : {"model", "n", "lattice", "boundary", "edges", "coupling_components",
                          "height_coupling", "dilution", "negative_bonds", "field_components",
                          "potential", "site_fields", "random_field", "random_field_distribution",
                          "move", "sigma", "harmonic", "evertz_x", "start"}) {
    const auto* field = v1::JobSpec::descriptor()->FindFieldByName(key);
    std::vector<std::string> values;
    if (field->is_repeated()) {
      for (int i = 0; i < reflection.FieldSize(spec, field); ++i) {
        values.push_back(SettingText(spec, field, i));
      }
    } else if (reflection.HasField(spec, field)) {
      values.push_back(SettingText(spec, field, -1));
    }
    if (!values.empty()) settings.emplace_back(key, absl::StrJoin(values, ","));
  }
  return settings;
}

std::string SizeText(const v1::RunPoint& point) { return absl::StrJoin(point.size(), "x"); }

absl::Status CheckIndex(const char* field, int64_t index, int64_t count) {
  if (index >= 0 && index < count) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(field, ": must be from 0 to ", count - 1, " for this job, but is ", index));
}

}  // namespace wolff::server
