#include "engine/run/resolved_run.h"

#include <span>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace wolff {
namespace {

constexpr char kResolvedRunHeader[] = "resolved_run 1";

void AppendSettings(const ResolvedRun::Settings& settings, std::string& text) {
  for (const auto& [name, value] : settings) absl::StrAppend(&text, " ", name, "=", value);
}

bool ReadSettings(std::span<const std::string> words, ResolvedRun::Settings& settings) {
  for (const std::string& word : words) {
    const size_t equals = word.find('=');
    if (equals == std::string::npos) return false;
    if (!settings.emplace(word.substr(0, equals), word.substr(equals + 1)).second) return false;
  }
  return true;
}

bool ReadResolvedLine(const std::string& line, ResolvedRun& run) {
  const std::vector<std::string> all = absl::StrSplit(line, ' ');
  const std::string& topic = all.front();
  const std::span<const std::string> words = std::span(all).subspan(1);
  if (topic == "measurement") return ReadSettings(words, run.measurement);
  if (topic == "sampling") return ReadSettings(words, run.sampling);
  if (topic == "columns") {
    run.columns.assign(words.begin(), words.end());
    return true;
  }
  if (topic == "update" && words.size() >= 2) {
    ResolvedRun::Update& update = run.updates.emplace_back(ResolvedRun::Update{words[0]});
    return absl::SimpleAtoi(words[1], &update.count) && update.count >= 0 &&
           ReadSettings(words.subspan(2), update.settings);
  }
  if (words.size() != 1) return false;
  if (topic == "warm_up") return absl::SimpleAtoi(words[0], &run.warm_up_version);
  if (topic == "streams") return absl::SimpleAtoi(words[0], &run.stream_version);
  run.layout = words[0];
  return topic == "layout";
}

}  // namespace

std::string EncodeResolvedRun(const ResolvedRun& run) {
  std::string text = absl::StrCat(kResolvedRunHeader, "\nlayout ", run.layout, "\nwarm_up ",
                                  run.warm_up_version, "\nstreams ", run.stream_version);
  for (const ResolvedRun::Update& update : run.updates) {
    absl::StrAppend(&text, "\nupdate ", update.name, " ", update.count);
    AppendSettings(update.settings, text);
  }
  if (!run.sampling.empty()) text += "\nsampling";
  AppendSettings(run.sampling, text);
  text += "\nmeasurement";
  AppendSettings(run.measurement, text);
  text += "\ncolumns";
  for (const std::string& column : run.columns) absl::StrAppend(&text, " ", column);
  return text + "\n";
}

absl::StatusOr<ResolvedRun> DecodeResolvedRun(std::string_view text) {
  const std::vector<std::string> lines = absl::StrSplit(std::string(text), '\n');
  ResolvedRun run;
  // The last line feed shows that nothing was cut off.
  bool sound = lines.front() == kResolvedRunHeader && lines.back().empty();
  for (size_t i = 1; sound && i + 1 < lines.size(); ++i) sound = ReadResolvedLine(lines[i], run);
  if (sound && !run.layout.empty() && !run.updates.empty() && !run.columns.empty()) return run;
  return absl::DataLossError("the run's stored choices are damaged, or are from a later release");
}

}  // namespace wolff
