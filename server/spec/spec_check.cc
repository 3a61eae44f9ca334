#include "server/spec/spec_check.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "common/status_macros.h"
#include "server/spec/errors.h"
#include "server/spec/keep_series.h"
#include "server/spec/limits.h"
#include "server/spec/numbers.h"
#include "server/spec/spec_fields.h"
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
  for (const JobKey& key : JobKeys()) {
    if (key.field()->cpp_type() != google::protobuf::FieldDescriptor::CPPTYPE_DOUBLE) continue;
    for (int i = 0; i < CountValues(spec, key); ++i) {
      const absl::Status fits = CheckFits(key, std::get<double>(ValueAt(spec, key, i)));
      if (!fits.ok()) return ErrorAt(key.name(), fits);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckJobFormat(const v1::JobSpec& spec) {
  if (spec.format() >= 0 && spec.format() <= kJobFileFormat) return absl::OkStatus();
  return BadInput("format: this server reads jobs of format 1 to ", kJobFileFormat, ", not ",
                  spec.format());
}

absl::Status CheckSweptNumber(const v1::JobSpec& spec, const std::string& name,
                              const v1::Sweep& sweep) {
  const auto [key, component] = FindKeyPart(name);
  if (key == nullptr) return BadInput("is in sweeps, but is no key or component");
  if (!key->can_be_swept()) return CannotBeSwept(*key);
  if (key->holds_its_sweep()) return BadInput("list its values in its own field, not in sweeps");
  if (key->is(v1::Key::COMPONENTS) && (!component || *component >= CountValues(spec, *key))) {
    return BadInput("is in sweeps, but is not one of the job's ", CountValues(spec, *key),
                    " components, which count from ", ComponentName(*key, 0));
  }
  if (component ? NumberOf(ValueAt(spec, *key, *component)) != 0 : CountValues(spec, *key) > 0) {
    return BadInput("has both a value and a sweep; leave the value out, or 0");
  }
  if (spec.parameters().contains(name)) {
    return BadInput("is swept, and a formula's parameter has its name; rename the parameter");
  }
  if (sweep.values_size() < 2) return BadInput("a sweep needs two values or more");
  for (const double value : sweep.values()) WOLFF_RETURN_IF_ERROR(CheckFits(*key, value));
  return absl::OkStatus();
}

absl::Status CheckSweptNumbers(const v1::JobSpec& spec) {
  if (std::ssize(spec.sweeps()) > kMaxSweeps) {
    return BadInput("sweeps: a job may have at most ", kMaxSweeps);
  }
  for (const auto& [name, sweep] : spec.sweeps()) {
    WOLFF_RETURN_IF_ERROR(CheckNoUnknownFields(sweep, "sweeps"));
    WOLFF_RETURN_IF_ERROR(ErrorAt(Printable(name), CheckSweptNumber(spec, name, sweep)));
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
  for (const double beta : spec.beta()) {
    if (beta < 0) return BadInput("beta: must be 0 or positive, but is ", NumberText(beta));
    if (beta > 0) WOLFF_RETURN_IF_ERROR(CheckPositive("beta", beta));
  }
  return absl::OkStatus();
}

absl::Status CheckParameters(const v1::JobSpec& spec) {
  if (std::ssize(spec.parameters()) > kMaxParameters) {
    return BadInput("parameters: a job may have at most ", kMaxParameters);
  }
  // Every result and analysis names a parameter alongside these.
  std::set<std::string> reserved = {"sites", "reduced_field"};
  std::string formulas;
  for (const JobKey& key : JobKeys()) {
    if (key.holds_its_sweep() && !key.is(v1::Key::PARAMETERS)) reserved.insert(key.name());
    if (key.is(v1::Key::FORMULA)) formulas += TextOf(ValueAt(spec, key, 0)) + " ";
  }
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
  std::string longest = "size";
  size_t most = spec.size_size();
  for (const SweepAxis& axis : ShapeAxes(spec)) {
    WOLFF_RETURN_IF_ERROR(CheckDistinct(axis.name, axis.values, NumberText));
    if (axis.values.size() > most) longest = axis.name;
    most = std::max(most, axis.values.size());
  }
  if (ShapeCount(spec) > kMaxShapesPerJob) {
    return BadInput(longest, ": a job may have at most ", kMaxShapesPerJob,
                    spec.sweeps().empty()
                        ? " pairs of q and size"
                        : " combinations of the swept numbers besides T, H, J and "
                          "the parameters; split it into several jobs");
  }
  double runs = ShapeCount(spec);
  most = ShapeCount(spec);
  for (const SweepAxis& axis : SweepAxes(spec)) {
    const std::string key = axis.is_parameter ? "parameters: " + axis.name : axis.name;
    // A ramp may turn back.
    const bool ramped = !axis.is_parameter && spec.ramp() == (key == "beta" ? "temperature" : key);
    if (!ramped) WOLFF_RETURN_IF_ERROR(CheckDistinct(key, axis.values, NumberText));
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

absl::Status CheckCoupledRuns(const v1::JobSpec& spec) {
  const int count = CoupledRuns(spec).count;
  if (spec.ramp() != "temperature" && spec.ramp() != "field") {
    if (count <= kMaxLadderTemperatures) return absl::OkStatus();
    return BadInput("temperature: one ensemble may have at most ", kMaxLadderTemperatures,
                    "; give fewer, and reweight between them");
  }
  if (count < 2 || count > kMaxRampPoints) {
    return BadInput("ramp: needs from 2 to ", kMaxRampPoints, " values of the ", spec.ramp(),
                    ", in the order to visit them, but there are ", count);
  }
  if (!spec.has_cpu_budget() && !spec.has_target_error()) return absl::OkStatus();
  return BadInput(spec.has_cpu_budget() ? "cpu_budget" : "target_error",
                  ": would change the pace of a ramp; give samples instead");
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
  for (const JobKey& key : JobKeys()) {
    if (!key.is(v1::Key::CHOICE) && !key.is(v1::Key::FORMULA)) continue;
    for (int i = 0; i < CountValues(spec, key); ++i) {
      const std::string text = TextOf(ValueAt(spec, key, i));
      const bool is_word = key.is(v1::Key::CHOICE) && key.name() != "update" && !IsTableId(text);
      WOLFF_RETURN_IF_ERROR(
          CheckLabel(key.name().c_str(), text, is_word ? kMaxWordBytes : kMaxSpecBytes));
      if (text.empty()) return BadInput(key.name(), ": an item of the list has no value");
    }
  }
  return absl::OkStatus();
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
       {CheckFieldsAreKnownAndFinite, CheckJobFormat, CheckEngineText, CheckLabels,
        CheckTemperatures, CheckParameters, CheckSweptNumbers, CheckSweep, CheckCoupledRuns,
        CheckChains, CheckSampling, CheckKeepSeries}) {
    WOLFF_RETURN_IF_ERROR(check(spec));
  }
  return absl::OkStatus();
}

}  // namespace wolff::server
