#include "server/spec/job_file_writer.h"

#include <algorithm>
#include <limits>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "server/spec/numbers.h"
#include "server/spec/setting.h"
#include "server/spec/text.h"

namespace wolff::server {
namespace {

// Unlike toml++'s writer, this escapes all that a terminal would act on.
std::string TomlString(std::string_view text) {
  std::string quoted = "\"";
  while (!text.empty()) {
    const char32_t character = TakeCharacter(text);
    if (character == '\n') {
      quoted += "\\n";
    } else if (IsControl(character)) {
      absl::StrAppendFormat(&quoted, "\\u%04X", static_cast<int>(character));
    } else {
      if (character == '"' || character == '\\') quoted += '\\';
      AppendCharacter(character, quoted);
    }
  }
  return quoted + '"';
}

// One item stands without brackets, and a long list is wrapped.
std::string TomlList(const std::vector<std::string>& items) {
  constexpr size_t kWidth = 72;
  if (items.size() == 1) return items[0];
  std::vector<std::string> lines(1);
  for (const std::string& item : items) {
    if (!lines.back().empty() && lines.back().size() + item.size() > kWidth) lines.emplace_back();
    absl::StrAppend(&lines.back(), lines.back().empty() ? "" : ", ", item);
  }
  if (lines.size() == 1) return "[" + lines[0] + "]";
  return "[\n  " + absl::StrJoin(lines, ",\n  ") + ",\n]";
}

std::string TomlValue(const v1::JobSpec& spec, const google::protobuf::FieldDescriptor* field,
                      int index) {
  using Field = google::protobuf::FieldDescriptor;
  const google::protobuf::Reflection& fields = *v1::JobSpec::GetReflection();
  const bool list = field->is_repeated();
  switch (field->cpp_type()) {
    case Field::CPPTYPE_DOUBLE:
      return NumberText(list ? fields.GetRepeatedDouble(spec, field, index)
                             : fields.GetDouble(spec, field));
    case Field::CPPTYPE_INT32:
      return absl::StrCat(list ? fields.GetRepeatedInt32(spec, field, index)
                               : fields.GetInt32(spec, field));
    case Field::CPPTYPE_INT64:
      return absl::StrCat(fields.GetInt64(spec, field));
    case Field::CPPTYPE_UINT64: {
      // TOML's integers are signed.
      const uint64_t value = fields.GetUInt64(spec, field);
      const std::string digits = absl::StrCat(value);
      return value > std::numeric_limits<int64_t>::max() ? TomlString(digits) : digits;
    }
    case Field::CPPTYPE_STRING:
      return TomlString(list ? fields.GetRepeatedString(spec, field, index)
                             : fields.GetString(spec, field));
    default:
      return TomlString(absl::StrJoin(spec.size(index).sides(), "x"));
  }
}

std::string ParametersTable(const v1::JobSpec& spec) {
  if (spec.parameters().empty()) return "";
  std::map<std::string, std::vector<std::string>> by_name;
  for (const auto& [name, sweep] : spec.parameters()) {
    for (const double value : sweep.values()) by_name[name].push_back(NumberText(value));
  }
  std::string table = "\n[parameters]\n";
  for (const auto& [name, items] : by_name) {
    absl::StrAppend(&table, name, " = ", TomlList(items), "\n");
  }
  return table;
}

}  // namespace

std::string WriteJobFile(const v1::JobSpec& spec) {
  const google::protobuf::Reflection& fields = *v1::JobSpec::GetReflection();
  std::vector<const google::protobuf::FieldDescriptor*> present;
  fields.ListFields(spec, &present);
  std::string file =
      absl::StrCat("format = ", spec.format() == 0 ? kJobFileFormat : spec.format(), "\n");
  for (const google::protobuf::FieldDescriptor* field : present) {
    if (field->is_map() || field->name() == "format") continue;
    std::vector<std::string> items(field->is_repeated() ? fields.FieldSize(spec, field) : 1);
    for (int i = 0; i < std::ssize(items); ++i) items[i] = TomlValue(spec, field, i);
    absl::StrAppend(&file, field->name(), " = ", TomlList(items), "\n");
  }
  return file + ParametersTable(spec);
}

}  // namespace wolff::server
