#include "server/spec/spec_check.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "common/status_macros.h"
#include "server/spec/errors.h"
#include "server/spec/limits.h"
#include "server/spec/numbers.h"
#include "server/spec/spec_defaults.h"
#include "server/spec/sweep.h"
#include "server/spec/text.h"

namespace wolff::server {
namespace {

absl::Status CheckNoUnknownFields(const google::protobuf::Message& message, const char* key) {
  const auto& unknown = message.GetReflection()->GetUnknownFields(message);
  if (unknown.empty()) return absl::OkStatus();
  return BadInput(key, ": this server does not know field number ", unknown.field(0).number(),
                  ", so it would run another job than you asked for; upgrade the server");
}

absl::Status CheckFieldsAreKnownAndFinite(const v1::JobSpec& spec) {
  WOLFF_RETURN_IF_ERROR(CheckNoUnknownFields(spec, "spec"));
  for (const v1::Size& size : spec.size())
    WOLFF_RETURN_IF_ERROR(CheckNoUnknownFields(size, "size"));
  for (const auto& [name, sweep] : spec.parameters()) {
    WOLFF_RETURN_IF_ERROR(CheckNoUnknownFields(sweep, "parameters"));
    if (!std::all_of(sweep.values().begin(), sweep.values().end(),
                     [](double value) { return std::isfinite(value); })) {
      return BadInput("parameters: ", Printable(name), ": must be a finite number");
    }
  }
  const google::protobuf::Reflection& fields = *v1::JobSpec::GetReflection();
  for (int i = 0; i < v1::JobSpec::descriptor()->field_count(); ++i) {
    const google::protobuf::FieldDescriptor* field = v1::JobSpec::descriptor()->field(i);
    if (field->cpp_type() != google::protobuf::FieldDescriptor::CPPTYPE_DOUBLE) continue;
    for (int j = 0; j < (field->is_repeated() ? fields.FieldSize(spec, field) : 1); ++j) {
      const double value = field->is_repeated() ? fields.GetRepeatedDouble(spec, field, j)
                                                : fields.GetDouble(spec, field);
      if (!std::isfinite(value)) {
        return BadInput(field->name(), ": must be a finite number, but is ", value);
      }
    }
  }
  return absl::OkStatus();
}

absl::Status CheckRange(const char* key, int64_t value, int64_t lowest, int64_t highest) {
  if (value >= lowest && value <= highest) return absl::OkStatus();
  return BadInput(key, ": must be from ", lowest, " to ", highest, ", but is ", value);
}

absl::Status CheckPositive(const char* key, double value) {
  if (value <= 0) return BadInput(key, ": must be positive, but is ", NumberText(value));
  if (!std::isfinite(1 / value)) return BadInput(key, ": ", NumberText(value), " is too small");
  return absl::OkStatus();
}

absl::Status CheckTemperatures(const v1::JobSpec& spec) {
  if (spec.temperature().empty() == spec.beta().empty()) {
    return BadInput(spec.beta().empty() ? "temperature: is missing; give temperature (-T) or beta"
                                        : "beta: give temperature or beta, not both");
  }
  for (const double t : spec.temperature()) WOLFF_RETURN_IF_ERROR(CheckPositive("temperature", t));
  for (const double beta : spec.beta()) WOLFF_RETURN_IF_ERROR(CheckPositive("beta", beta));
  return absl::OkStatus();
}

absl::Status CheckParameters(const v1::JobSpec& spec) {
  if (std::ssize(spec.parameters()) > kMaxParameters) {
    return BadInput("parameters: a job may have at most ", kMaxParameters);
  }
  // Results and analyses name a parameter alongside these.
  const std::set<std::string> reserved = {"size", "sites", "q",           "coupling",
                                          "beta", "field", "temperature", "reduced_field"};
  const std::string formulas = spec.potential() + " " + spec.height_coupling();
  const std::vector<std::string_view> used = FormulaNames(formulas);
  for (const auto& [name, sweep] : spec.parameters()) {
    const std::string place = "parameters: " + Printable(name);
    if (std::find(used.begin(), used.end(), name) == used.end()) {
      return BadInput(place, ": no formula uses it; in a job file, the job's own keys go above ",
                      "[parameters]");
    }
    if (reserved.contains(LowerCase(name))) return BadInput(place, ": the name is taken");
    if (std::ssize(name) > kMaxWordBytes) return BadInput(place, ": the name is too long");
    if (sweep.values().empty()) return BadInput(place, ": has no value");
  }
  return absl::OkStatus();
}

// Analyses could not tell two runs at one point apart.
template <typename Values, typename Text>
absl::Status CheckDistinct(const std::string& key, const Values& values, Text text,
                           const char* remedy = "") {
  std::set<std::string> seen;
  for (const auto& value : values) {
    if (!seen.insert(text(value)).second) {
      return BadInput(key, ": ", Printable(text(value)), " is listed twice; ", remedy,
                      "use replicas to repeat a run");
    }
  }
  return absl::OkStatus();
}

absl::Status CheckSweep(const v1::JobSpec& spec) {
  WOLFF_RETURN_IF_ERROR(CheckDistinct("q", spec.q(), NumberText));
  WOLFF_RETURN_IF_ERROR(CheckDistinct(
      "size", spec.size(), [](const v1::Size& size) { return absl::StrJoin(size.sides(), "x"); },
      "join the sides of one lattice with x, as 64x64, or "));
  if (ShapeCount(spec) > kMaxShapesPerJob) {
    return BadInput("size: a job may have at most ", kMaxShapesPerJob, " pairs of q and size");
  }
  double runs = ShapeCount(spec);
  std::string longest = "size";
  size_t most = ShapeCount(spec);
  for (const SweepAxis& axis : SweepAxes(spec)) {
    const std::string key = axis.is_parameter ? "parameters: " + axis.name : axis.name;
    WOLFF_RETURN_IF_ERROR(CheckDistinct(key, axis.values, NumberText));
    runs *= axis.values.size();
    if (axis.values.size() > most) longest = key;
    most = std::max(most, axis.values.size());
  }
  if (runs > kMaxRunsPerJob) {
    return BadInput(longest, ": the sweep has ", NumberText(runs), " runs, over the limit of ",
                    kMaxRunsPerJob, "; split it into several jobs");
  }
  return absl::OkStatus();
}

absl::Status CheckChains(const v1::JobSpec& spec) {
  WOLFF_RETURN_IF_ERROR(CheckRange("replicas", spec.replicas(), 1, kMaxChainsPerRun));
  WOLFF_RETURN_IF_ERROR(CheckRange("realizations", spec.realizations(), 1, kMaxChainsPerRun));
  const int64_t chains = ChainsPerRun(spec);
  if (chains <= kMaxChainsPerRun && chains * RunCount(spec) <= kMaxChainsPerJob) {
    return absl::OkStatus();
  }
  return BadInput(spec.replicas() > spec.realizations() ? "replicas" : "realizations", ": ", chains,
                  " chains for each of ", RunCount(spec), " runs are over the limits of ",
                  kMaxChainsPerRun, " a run and ", kMaxChainsPerJob, " a job");
}

absl::Status CheckSampling(const v1::JobSpec& spec) {
  if (spec.has_samples())
    WOLFF_RETURN_IF_ERROR(CheckRange("samples", spec.samples(), 1, kMaxSamples));
  if (spec.has_cpu_budget()) WOLFF_RETURN_IF_ERROR(CheckPositive("cpu_budget", spec.cpu_budget()));
  if (spec.has_target_error()) return CheckPositive("target_error", spec.target_error());
  if (!spec.target_observable().empty()) {
    return BadInput("target_observable: has no effect without target_error; give that too");
  }
  return absl::OkStatus();
}

absl::Status CheckLabel(const char* key, std::string_view text, int64_t max_bytes,
                        std::u32string_view allowed_controls = U"") {
  if (std::ssize(text) > max_bytes) {
    return BadInput(key, ": is ", text.size(), " bytes long, over the limit of ", max_bytes);
  }
  for (std::string_view rest = text; !rest.empty();) {
    const char32_t character = TakeCharacter(rest);
    if (IsControl(character) && allowed_controls.find(character) == allowed_controls.npos) {
      return BadInput(key, ": ", InQuotes(text), " has a control character; remove it");
    }
  }
  return absl::OkStatus();
}

// The engine quotes these in its errors, and judges them otherwise.
absl::Status CheckEngineText(const v1::JobSpec& spec) {
  for (const std::string& boundary : spec.boundary()) {
    WOLFF_RETURN_IF_ERROR(CheckLabel("boundary", boundary, kMaxWordBytes));
    if (boundary.empty()) return BadInput("boundary: an axis has no value");
  }
  for (const char* key : kChoiceKeys) {
    const auto* field = v1::JobSpec::descriptor()->FindFieldByName(key);
    WOLFF_RETURN_IF_ERROR(
        CheckLabel(key, v1::JobSpec::GetReflection()->GetString(spec, field), kMaxWordBytes));
  }
  WOLFF_RETURN_IF_ERROR(CheckLabel("potential", spec.potential(), kMaxSpecBytes));
  return CheckLabel("height_coupling", spec.height_coupling(), kMaxSpecBytes);
}

}  // namespace

absl::Status CheckLabels(const v1::JobSpec& spec) {
  WOLFF_RETURN_IF_ERROR(CheckLabel("name", spec.name(), kMaxNameBytes));
  if (IsDigits(spec.name()) || spec.name() == "last") {
    return BadInput("name: ", InQuotes(spec.name()), " would be taken for another job; add a word");
  }
  WOLFF_RETURN_IF_ERROR(CheckLabel("notes", spec.notes(), kMaxNotesBytes, U"\t\n\r"));
  if (spec.tags_size() > kMaxTags) return BadInput("tags: a job may have at most ", kMaxTags);
  for (const std::string& tag : spec.tags()) {
    WOLFF_RETURN_IF_ERROR(CheckLabel("tags", tag, kMaxWordBytes));
    if (tag.empty() || Trimmed(tag) != tag || tag.find_first_of(",;[]") != tag.npos) {
      return BadInput("tags: ", InQuotes(tag), " is not a tag; a tag is not empty, and has no ",
                      "comma, semicolon, square bracket or outer space");
    }
  }
  return CheckRange("priority", spec.priority(), -kMaxPriority, kMaxPriority);
}

absl::Status CheckSpecBytes(const v1::JobSpec& spec) {
  if (spec.ByteSizeLong() <= kMaxSpecBytes) return absl::OkStatus();
  return BadInput("the job's settings are over the limit of ", kMaxSpecBytes,
                  " bytes; split it into several jobs");
}

absl::Status CheckSpec(const v1::JobSpec& spec) {
  for (const auto check :
       {CheckFieldsAreKnownAndFinite, CheckEngineText, CheckLabels, CheckTemperatures,
        CheckParameters, CheckSweep, CheckChains, CheckSampling}) {
    WOLFF_RETURN_IF_ERROR(check(spec));
  }
  return absl::OkStatus();
}

}  // namespace wolff::server
