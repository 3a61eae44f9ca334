#include "server/spec/key_values.h"

#include <charconv>
#include <type_traits>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "server/spec/numbers.h"

namespace wolff::server {
namespace {

using google::protobuf::FieldDescriptor;

template <typename Number>
Number Converted(const KeyValue& value) {
  return std::visit(
      [](const auto& held) -> Number {
        if constexpr (std::is_arithmetic_v<std::decay_t<decltype(held)>>) {
          return static_cast<Number>(held);
        }
        return {};
      },
      value);
}

}  // namespace

int CountValues(const google::protobuf::Message& spec, const JobKey& key) {
  const google::protobuf::Reflection& fields = *spec.GetReflection();
  if (key.is_list()) return fields.FieldSize(spec, key.field());
  return fields.HasField(spec, key.field()) ? 1 : 0;
}

KeyValue ValueAt(const google::protobuf::Message& spec, const JobKey& key, int index) {
  const google::protobuf::Reflection& fields = *spec.GetReflection();
#define WOLFF_READ(Type)                                              \
  (key.is_list() ? fields.GetRepeated##Type(spec, key.field(), index) \
                 : fields.Get##Type(spec, key.field()))
  switch (key.field()->cpp_type()) {
    case FieldDescriptor::CPPTYPE_BOOL:
      return WOLFF_READ(Bool);
    case FieldDescriptor::CPPTYPE_INT32:
      return int64_t{WOLFF_READ(Int32)};
    case FieldDescriptor::CPPTYPE_INT64:
      return WOLFF_READ(Int64);
    case FieldDescriptor::CPPTYPE_UINT64:
      return WOLFF_READ(UInt64);
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return WOLFF_READ(Double);
    case FieldDescriptor::CPPTYPE_STRING:
      return WOLFF_READ(String);
    default:
      return absl::StrJoin(dynamic_cast<const v1::Size&>(WOLFF_READ(Message)).sides(), "x");
  }
#undef WOLFF_READ
}

void AddValue(const JobKey& key, const KeyValue& value, google::protobuf::Message& spec) {
  const google::protobuf::Reflection& fields = *spec.GetReflection();
#define WOLFF_WRITE(Type, converted)                               \
  (key.is_list() ? fields.Add##Type(&spec, key.field(), converted) \
                 : fields.Set##Type(&spec, key.field(), converted))
  switch (key.field()->cpp_type()) {
    case FieldDescriptor::CPPTYPE_BOOL:
      return WOLFF_WRITE(Bool, Converted<bool>(value));
    case FieldDescriptor::CPPTYPE_INT32:
      return WOLFF_WRITE(Int32, Converted<int32_t>(value));
    case FieldDescriptor::CPPTYPE_INT64:
      return WOLFF_WRITE(Int64, Converted<int64_t>(value));
    case FieldDescriptor::CPPTYPE_UINT64:
      return WOLFF_WRITE(UInt64, Converted<uint64_t>(value));
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return WOLFF_WRITE(Double, Converted<double>(value));
    default:
      return WOLFF_WRITE(String, TextOf(value));
  }
#undef WOLFF_WRITE
}

std::string TextOf(const KeyValue& value) {
  struct Writer {
    std::string operator()(bool on) const { return on ? "true" : "false"; }
    std::string operator()(int64_t number) const { return absl::StrCat(number); }
    std::string operator()(uint64_t number) const { return absl::StrCat(number); }
    std::string operator()(double number) const { return NumberText(number); }
    std::string operator()(const std::string& text) const { return text; }
  };
  return std::visit(Writer(), value);
}

std::optional<double> NumberOf(const KeyValue& value) {
  // A seed does not fit in a double.
  if (!std::holds_alternative<double>(value) && !std::holds_alternative<int64_t>(value)) {
    return std::nullopt;
  }
  return Converted<double>(value);
}

bool HasDefault(const v1::JobSpec& spec, const JobKey& key) {
  for (int i = 0; i < CountValues(spec, key); ++i) {
    if (TextOf(ValueAt(spec, key, i)) != key.options().default_value()) return false;
  }
  return true;
}

bool HasDefaultOfItsFormat(const v1::JobSpec& spec, const JobKey& key) {
  return HasDefault(spec, key) ||
         (spec.format() == 1 && key.name() == "start" && spec.start() == "ordered");
}

std::string KeyText(const v1::JobSpec& spec, const JobKey& key) {
  if (HasDefault(spec, key)) return key.options().default_value();
  std::string text;
  for (int i = 0; i < CountValues(spec, key); ++i) {
    absl::StrAppend(&text, i == 0 ? "" : ",", TextOf(ValueAt(spec, key, i)));
  }
  return text;
}

std::string ComponentName(const JobKey& key, int component) {
  return absl::StrCat(key.name(), "_", component + 1);
}

KeyPart FindKeyPart(std::string_view name) {
  if (const JobKey* key = FindKey(name)) return {key};
  const size_t last = name.rfind('_');
  const JobKey* key = last == name.npos ? nullptr : FindKey(name.substr(0, last));
  if (key == nullptr || !key->is(v1::Key::COMPONENTS)) return {};
  int number = 0;
  std::from_chars(name.data() + last + 1, name.data() + name.size(), number);
  if (number < 1 || ComponentName(*key, number - 1) != name) return {};
  return {key, number - 1};
}

}  // namespace wolff::server
