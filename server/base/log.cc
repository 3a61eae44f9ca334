#include "server/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <memory>

#include "server/base/text.h"

namespace wolff::server {
namespace {

LogFormat log_format = LogFormat::kText;

spdlog::logger& Logger() {
  // Never destroyed: gRPC's threads may log while the program exits.
  static auto* const logger =
      new spdlog::logger("wolffd", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  return *logger;
}

spdlog::level::level_enum SpdlogLevel(LogLevel level) {
  return static_cast<spdlog::level::level_enum>(spdlog::level::debug + static_cast<int>(level));
}

}  // namespace

void ConfigureLog(LogLevel level, LogFormat format) {
  log_format = format;
  Logger().set_level(SpdlogLevel(level));
  Logger().set_pattern(format == LogFormat::kJson ? R"({"time":"%Y-%m-%dT%T.%eZ","level":"%l",%v})"
                                                  : "time=%Y-%m-%dT%T.%eZ level=%l %v",
                       spdlog::pattern_time_type::utc);
}

void Log(LogLevel level, const char* event, std::initializer_list<LogField> fields) {
  if (!Logger().should_log(SpdlogLevel(level))) return;
  const bool json = log_format == LogFormat::kJson;
  std::string line = absl::StrCat(json ? R"("event":)" : "event=", JsonString(event));
  for (const LogField& field : fields) {
    absl::StrAppend(&line, json ? ",\"" : " ", field.key, json ? "\":" : "=",
                    field.is_number ? field.value : JsonString(field.value));
  }
  Logger().log(SpdlogLevel(level), spdlog::string_view_t(line));
}

}  // namespace wolff::server
