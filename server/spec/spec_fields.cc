#include "server/spec/spec_fields.h"

#include <utility>

#include "common/status_macros.h"
#include "server/spec/decimal_comma.h"
#include "server/spec/errors.h"
#include "server/spec/numbers.h"
#include "server/spec/text.h"
#include "server/spec/value_lists.h"

namespace wolff::server {
namespace {

using google::protobuf::FieldDescriptor;

absl::Status CheckFitsInt32(int64_t value) {
  return std::in_range<int32_t>(value) ? absl::OkStatus() : BadInput(value, " is too large");
}

absl::StatusOr<std::vector<double>> ReadSweep(const std::string& text,
                                              std::vector<std::string>& warnings) {
  WOLFF_RETURN_IF_ERROR(CheckForDecimalComma(text, warnings));
  return ReadNumberList(text);
}

absl::Status SetListField(const FieldDescriptor* field, const std::string& text, v1::JobSpec& spec,
                          std::vector<std::string>& warnings) {
  const google::protobuf::Reflection& fields = *v1::JobSpec::GetReflection();
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
    // The engine counts components, which catches a decimal comma among them.
    const bool swept = !field->name().ends_with("_components");
    WOLFF_ASSIGN_OR_RETURN(const auto values,
                           swept ? ReadSweep(text, warnings) : ReadNumberList(text));
    for (const double value : values) fields.AddDouble(&spec, field, value);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_INT32) {
    WOLFF_ASSIGN_OR_RETURN(const auto values, ReadIntegerList(text));
    for (const int64_t value : values) {
      WOLFF_RETURN_IF_ERROR(CheckFitsInt32(value));
      fields.AddInt32(&spec, field, value);
    }
  } else if (field->number() == v1::JobSpec::kSizeFieldNumber) {
    WOLFF_ASSIGN_OR_RETURN(const auto sizes, ReadSizeList(text));
    for (const auto& sides : sizes)
      spec.add_size()->mutable_sides()->Add(sides.begin(), sides.end());
  } else {
    for (const std::string_view item : ListItems(text)) {
      fields.AddString(&spec, field, std::string(item));
    }
  }
  return absl::OkStatus();
}

absl::Status SetNumberField(const FieldDescriptor* field, const std::string& text,
                            v1::JobSpec& spec) {
  const google::protobuf::Reflection& fields = *v1::JobSpec::GetReflection();
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
    WOLFF_ASSIGN_OR_RETURN(const double value, ReadNumber(text));
    fields.SetDouble(&spec, field, value);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_UINT64) {
    WOLFF_ASSIGN_OR_RETURN(const uint64_t value, ReadUnsigned(text));
    fields.SetUInt64(&spec, field, value);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_INT64) {
    WOLFF_ASSIGN_OR_RETURN(const int64_t value, ReadInteger(text));
    fields.SetInt64(&spec, field, value);
  } else {
    WOLFF_ASSIGN_OR_RETURN(const int64_t value, ReadInteger(text));
    WOLFF_RETURN_IF_ERROR(CheckFitsInt32(value));
    // In the spec a 0 would stand for the default.
    if (value == 0 && field->name() != "priority") return BadInput("must be positive, but is 0");
    fields.SetInt32(&spec, field, value);
  }
  return absl::OkStatus();
}

bool IsAutomaticByDefault(const std::string& key) {
  return key == "thermalization" || key == "clusters_per_sample" || key == "sweeps_per_sample" ||
         key == "sigma" || key == "harmonic" || key == "evertz_x";
}

}  // namespace

absl::Status SetSpecField(const Setting& setting, v1::JobSpec& spec,
                          std::vector<std::string>& warnings) {
  const std::string plain = PlainSymbols(setting.text);
  if (setting.key.starts_with(kParameterPrefix)) {
    WOLFF_ASSIGN_OR_RETURN(const auto values, ReadSweep(plain, warnings));
    v1::Sweep& sweep = (*spec.mutable_parameters())[setting.key.substr(kParameterPrefix.size())];
    sweep.mutable_values()->Assign(values.begin(), values.end());
    return absl::OkStatus();
  }
  const FieldDescriptor* field = v1::JobSpec::descriptor()->FindFieldByName(setting.key);
  if (field->is_repeated()) {
    return SetListField(field, setting.key == "tags" ? setting.text : plain, spec, warnings);
  }
  if (setting.is_list && setting.text.find(',') != std::string::npos) {
    return BadInput("takes one value, not a list; it cannot be swept within a job");
  }
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
    v1::JobSpec::GetReflection()->SetString(&spec, field, setting.text);
    return absl::OkStatus();
  }
  if (IsAutomaticByDefault(setting.key) && LowerCase(Trimmed(plain)) == "auto") {
    return absl::OkStatus();
  }
  return SetNumberField(field, plain, spec);
}

}  // namespace wolff::server
