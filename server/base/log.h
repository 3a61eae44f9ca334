#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <type_traits>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace wolff::server {

enum class LogLevel { kDebug, kInfo, kWarning, kError };
enum class LogFormat { kText, kJson };

// A key, and a value that may be any user's text.
struct LogField {
  LogField(const char* name, std::string_view text) : key(name), value(text) {}
  LogField(const char* name, const absl::Status& status) : key(name), value(status.message()) {}
  template <typename Number>
  requires std::is_arithmetic_v<Number> LogField(const char* name, Number number)
      : key(name), value(absl::StrCat(number)), is_number(true) {}

  const char* key;
  std::string value;
  bool is_number = false;
};

// Call before any other thread logs.
void ConfigureLog(LogLevel level, LogFormat format);

// Writes one line to standard error. `event` is a fixed phrase. Thread-safe.
void Log(LogLevel level, const char* event, std::initializer_list<LogField> fields = {});

}  // namespace wolff::server
