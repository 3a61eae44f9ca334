#include "server/spec/spec_defaults.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>

#include "absl/strings/str_replace.h"
#include "server/spec/setting.h"
#include "server/spec/text.h"

namespace wolff::server {
namespace {

constexpr int64_t kDefaultSamples = 10'000;

std::string StandardChoice(const std::string& key, const std::string& text) {
  const std::map<std::pair<std::string, std::string>, std::string> synonyms = {
      {{"boundary", "pbc"}, "periodic"}, {{"boundary", "obc"}, "open"},
      {{"boundary", "free"}, "open"},    {{"start", "cold"}, "ordered"},
      {{"start", "hot"}, "random"},      {{"random_field_distribution", "normal"}, "gaussian"}};
  const std::string choice = StandardName(text);
  const auto synonym = synonyms.find({key, choice});
  return synonym == synonyms.end() ? choice : synonym->second;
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
  const google::protobuf::Reflection& fields = *v1::JobSpec::GetReflection();
  for (const char* key : kChoiceKeys) {
    const auto* field = v1::JobSpec::descriptor()->FindFieldByName(key);
    fields.SetString(&spec, field, StandardChoice(key, fields.GetString(spec, field)));
  }
  for (std::string& axis : *spec.mutable_boundary()) axis = StandardChoice("boundary", axis);
  spec.set_potential(StandardFormula(spec.potential(), spec));
  spec.set_height_coupling(StandardFormula(spec.height_coupling(), spec));

  std::set<std::string> seen;
  for (std::string& tag : std::exchange(*spec.mutable_tags(), {})) {
    if (seen.insert(tag).second) spec.add_tags(std::move(tag));
  }
}

}  // namespace

void ApplySpecDefaults(v1::JobSpec& spec) {
  StandardizeSpelling(spec);
  if (spec.format() == kJobFileFormat) spec.clear_format();
  if (spec.coupling().empty()) spec.add_coupling(1);
  if (spec.field().empty() && spec.field_components().empty()) spec.add_field(0);
  if (spec.kernel().empty()) spec.set_kernel("auto");
  if (spec.move().empty()) spec.set_move("auto");
  if (spec.start().empty()) spec.set_start("ordered");
  if (!spec.has_samples() && !spec.has_cpu_budget() && !spec.has_target_error()) {
    spec.set_samples(kDefaultSamples);
  }
  if (spec.has_target_error() && spec.target_observable().empty()) {
    spec.set_target_observable("energy");
  }
  if (spec.replicas() == 0) spec.set_replicas(1);
  if (spec.realizations() == 0) spec.set_realizations(1);
}

}  // namespace wolff::server
