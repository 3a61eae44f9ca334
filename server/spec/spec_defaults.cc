#include "server/spec/spec_defaults.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "server/spec/keep_series.h"
#include "server/spec/key_values.h"
#include "server/spec/setting.h"
#include "server/spec/text.h"

namespace wolff::server {
namespace {

constexpr int64_t kDefaultSamples = 10'000;

std::string StandardChoice(const JobKey& key, const std::string& text) {
  // In a schedule, the blanks round an operator are no part of a name.
  const std::string choice = absl::StrReplaceAll(
      StandardName(absl::StrJoin(absl::StrSplit(text, ' ', absl::SkipEmpty()), " ")),
      {{"_+_", " + "},
       {"_+", " + "},
       {"+_", " + "},
       {"_*_", "*"},
       {"_*", "*"},
       {"*_", "*"},
       {"_/_", "/"},
       {"_/", "/"},
       {"/_", "/"}});
  const auto synonym = key.options().synonyms().find(choice);
  return synonym == key.options().synonyms().end() ? choice : synonym->second;
}

// Names become lower case, except that parameters are spelt as they were declared.
std::string StandardFormula(const std::string& text, const v1::JobSpec& spec) {
  std::map<std::string, std::string> declared;
  for (const auto& [name, sweep] : spec.parameters()) {
    std::string& spelling = declared[LowerCase(name)];
    spelling = std::max(spelling, name);
  }
  std::string formula(Trimmed(absl::StrReplaceAll(PlainSymbols(text), {{"θ", "theta"},
                                                                       {"π", "pi"},
                                                                       {"×", "*"},
                                                                       {"·", "*"},
                                                                       {"\t", " "},
                                                                       {"\n", " "},
                                                                       {"\r", " "}})));
  for (const std::string_view name : FormulaNames(formula)) {
    if (spec.parameters().contains(std::string(name))) continue;
    std::string spelling = LowerCase(name);
    if (declared.contains(spelling)) spelling = declared[spelling];
    std::copy(spelling.begin(), spelling.end(), formula.begin() + (name.data() - formula.data()));
  }
  return formula;
}

void StandardizeSpelling(v1::JobSpec& spec) {
  for (const JobKey& key : JobKeys()) {
    if (!key.is(v1::Key::CHOICE) && !key.is(v1::Key::FORMULA)) continue;
    std::vector<std::string> texts(CountValues(spec, key));
    for (int i = 0; i < std::ssize(texts); ++i) texts[i] = TextOf(ValueAt(spec, key, i));
    v1::JobSpec::GetReflection()->ClearField(&spec, key.field());
    for (const std::string& text : texts) {
      AddValue(key,
               key.is(v1::Key::CHOICE) ? StandardChoice(key, text) : StandardFormula(text, spec),
               spec);
    }
  }

  std::set<std::string> seen;
  for (std::string& tag : std::exchange(*spec.mutable_tags(), {})) {
    if (seen.insert(tag).second) spec.add_tags(std::move(tag));
  }
}

// Itself, or through a key that stands in its place.
bool IsGiven(const v1::JobSpec& spec, const JobKey& key) {
  return std::ranges::any_of(JobKeys(), [&](const JobKey& other) {
    return (&other == &key || other.options().replaces() == key.name()) &&
           (CountValues(spec, other) > 0 || spec.sweeps().contains(other.name()));
  });
}

}  // namespace

void ApplySpecDefaults(v1::JobSpec& spec) {
  StandardizeSpelling(spec);
  StandardizeKeepSeries(spec);
  if (spec.format() == kJobFileFormat) spec.clear_format();
  if (spec.format() == 1 && spec.start().empty()) spec.set_start("ordered");
  for (const JobKey& key : JobKeys()) {
    if (!key.options().record_default() || IsGiven(spec, key)) continue;
    const std::optional<double> number = key.default_number();
    AddValue(key, number ? KeyValue(*number) : KeyValue(key.options().default_value()), spec);
  }
  if (!spec.has_samples() && !spec.has_cpu_budget() && !spec.has_target_error()) {
    spec.set_samples(kDefaultSamples);
  }
  if (spec.has_target_error() && spec.target_observable().empty()) {
    spec.set_target_observable(FindKey("target_observable")->options().default_value());
  }
}

}  // namespace wolff::server
