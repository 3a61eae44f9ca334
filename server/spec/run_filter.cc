#include "server/spec/run_filter.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "common/status_macros.h"
#include "server/spec/errors.h"
#include "server/spec/job_tables.h"
#include "server/spec/limits.h"
#include "server/spec/shown_settings.h"
#include "server/spec/spec_defaults.h"
#include "server/spec/spec_fields.h"
#include "server/spec/sweep.h"
#include "server/spec/text.h"

namespace wolff::server {
namespace {

bool CanBeSearched(const JobKey& key) { return key.is_shown() || key.can_be_swept(); }

absl::Status NotSearchable(const char* field, const std::string& name) {
  std::vector<std::string> names;
  for (const JobKey& key : JobKeys()) {
    if (CanBeSearched(key)) names.push_back(key.name());
  }
  const std::string nearest = NearestWord(name, names);
  return BadInput(field, ": ", InQuotes(name), " is no key of the system or the algorithm, ",
                  "and no parameter of these runs",
                  nearest.empty() ? "" : "; did you mean '" + nearest + "'?");
}

std::string ComparableText(const v1::JobSpec& spec, const JobKey& key) {
  std::string text = KeyText(spec, key);
  if (!key.is(v1::Key::FORMULA)) return text;
  std::erase(text, ' ');
  return LowerCase(text);
}

absl::StatusOr<std::string> WantedText(const JobKey& key, const std::string& text) {
  if (key.is(v1::Key::FILE) && !text.empty() && !IsTableId(text)) {
    return BadInput("give the start of the table's id, as 'wolff spec' prints it");
  }
  v1::JobSpec spec;
  std::vector<std::string> warnings;
  WOLFF_RETURN_IF_ERROR(SetSpecField({.key = key.name(), .text = text}, spec, warnings));
  if (!spec.sweeps().empty() || (key.holds_its_sweep() && CountValues(spec, key) > 1)) {
    return BadInput("a search takes one value, not ", InQuotes(text));
  }
  ApplySpecDefaults(spec);
  const std::vector<std::string> choices(key.options().choices().begin(),
                                         key.options().choices().end());
  for (int i = 0; i < CountValues(spec, key) && !choices.empty(); ++i) {
    const std::string choice = TextOf(ValueAt(spec, key, i));
    if (std::ranges::count(choices, choice) == 0) {
      return BadInput(UnknownChoice(Printable(choice), choices));
    }
  }
  return ComparableText(spec, key);
}

}  // namespace

absl::Status CheckInterval(const v1::Interval& interval, const std::string& key) {
  if (std::isnan(interval.min()) || std::isnan(interval.max()) ||
      (interval.has_min() && interval.has_max() && interval.min() > interval.max())) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s: %g to %g is not an interval; give the lower end first", key,
                        interval.min(), interval.max()));
  }
  return absl::OkStatus();
}

bool Contains(const v1::Interval& interval, double value) {
  const double slack = 1e-12 * std::abs(value);
  return (!interval.has_min() || value + slack >= interval.min()) &&
         (!interval.has_max() || value - slack <= interval.max());
}

absl::StatusOr<SettingsFilter> SettingsFilter::Make(const v1::QueryRunsRequest& request) {
  if (std::ssize(request.where()) > kMaxConditions) {
    return BadInput("where: give at most ", kMaxConditions, " conditions");
  }
  SettingsFilter filter;
  for (const auto& [name, interval] : request.where()) {
    WOLFF_RETURN_IF_ERROR(CheckInterval(interval, Printable(name)));
    filter.where_[name] = interval;
    const auto [key, component] = FindKeyPart(name);
    const bool is_number = component || (key != nullptr && key->can_be_swept() &&
                                         (key->is(v1::Key::NUMBER) || key->is(v1::Key::SIZE)));
    if (!is_number) filter.not_found_.insert(name);
  }
  for (const auto& [name, text] : request.matching()) {
    const JobKey* key = FindKey(name);
    if (key == nullptr || !CanBeSearched(*key) || key->is(v1::Key::PARAMETERS)) {
      return NotSearchable("matching", name);
    }
    const absl::StatusOr<std::string> wanted = WantedText(*key, text);
    if (!wanted.ok()) return ErrorAt(name, wanted.status());
    filter.matching_.emplace_back(key, *wanted);
  }
  return filter;
}

bool SettingsFilter::Matches(const v1::JobSpec& spec, int run) {
  if (empty()) return true;
  const v1::JobSpec own = RunSpec(spec, run);
  std::erase_if(not_found_, [&](const std::string& name) { return RunNumber(own, name); });
  for (const auto& [name, interval] : where_) {
    const std::optional<double> value = RunNumber(own, name);
    if (!value || !Contains(interval, *value)) return false;
  }
  return std::ranges::all_of(matching_, [&](const auto& condition) {
    const auto& [key, wanted] = condition;
    const std::string text = ComparableText(own, *key);
    // Views cut a table's id short.
    return key->is(v1::Key::FILE) && !wanted.empty() ? text.starts_with(wanted) : text == wanted;
  });
}

absl::Status SettingsFilter::CheckNamesWereFound() const {
  if (not_found_.empty()) return absl::OkStatus();
  const std::string& name = *not_found_.begin();
  if (const JobKey* key = FindKey(name); key != nullptr && CanBeSearched(*key)) {
    return BadInput(name, ": has no range; ",
                    key->is(v1::Key::COMPONENTS)
                        ? "name a component, such as " + ComponentName(*key, 0)
                        : "give its value");
  }
  return NotSearchable("where", name);
}

}  // namespace wolff::server
