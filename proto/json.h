#pragma once

#include <string>
#include <string_view>

namespace google::protobuf {
class Message;
}

namespace wolff {

enum class JsonLayout { kIndented, kOneLine };

// Protobuf's JSON mapping, with the proto's field names, every field present, and map keys in
// order. It differs from the library's printer in two ways that its parser accepts: an absent
// value is null, and a 64-bit integer is a number if a double holds it exactly.
std::string ToJson(const google::protobuf::Message& message,
                   JsonLayout layout = JsonLayout::kIndented);

// In double quotes, on one line, and safe for a terminal. Bytes that are not UTF-8 become '?'.
std::string JsonString(std::string_view text);
// The shortest text that reads back as the same number, or null if it is not finite.
std::string JsonNumber(double value);

}  // namespace wolff
