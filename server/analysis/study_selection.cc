#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "common/status_macros.h"
#include "engine/stats/estimate.h"
#include "server/analysis/job_settings.h"
#include "server/analysis/study.h"

namespace wolff::server {
namespace {

constexpr int kMaxSelectedJobs = 1000;
constexpr size_t kMaxSelectedRuns = 50'000;
// In samples. Tau cannot come out below 1/2, and near there it is 15% or more too large.
constexpr double kSmallestResolvedTau = 0.75;

template <typename Map>
std::string JoinKeys(const Map& map) {
  std::set<std::string> keys;
  for (const auto& [key, value] : map) keys.insert(key);
  return absl::StrJoin(keys, ", ");
}

Parameters ParametersOf(const v1::RunResult& result) {
  const v1::RunPoint& point = result.point();
  Parameters parameters = {{"size", point.size().empty() ? result.sites() : point.size(0)},
                           {"sites", result.sites()},
                           {"temperature", point.temperature()},
                           {"beta", point.beta() > 0 ? point.beta() : 1 / point.temperature()},
                           {"coupling", point.coupling()},
                           {"field", point.field()},
                           {"reduced_field", point.field() / point.temperature()}};
  if (point.q() > 0) parameters["q"] = point.q();
  parameters.insert(point.parameters().begin(), point.parameters().end());
  return parameters;
}

absl::Status UnknownParameter(const std::string& key, const std::string& name,
                              const Parameters& parameters) {
  return absl::InvalidArgumentError(absl::StrFormat(
      "%s: the runs have no parameter \"%.100s\"; use one of %s", key, name, JoinKeys(parameters)));
}

const v1::Estimate& EstimateOf(const v1::RunResult& result, const std::string& name) {
  const auto found = result.observables().find(name);
  return found == result.observables().end() ? v1::Estimate::default_instance() : found->second;
}

const char* DescribeFault(const std::string& code) {
  if (code == "missing") return "have no value and are left out";
  if (code == "repeated") return "share their random numbers with another run and are left out";
  if (code == "unfinished") return "have not finished";
  if (code == "unresolved") return "need a smaller sweeps_per_sample to show their true tau";
  return "have this warning";
}

// Runs of two jobs that agree in all of this are one Markov chain, however they were sampled.
auto ChainIdentity(const StudyRun& run, const v1::RunResult& result) {
  const v1::JobSpec& spec = run.job->job.spec();
  return std::tuple(spec.seed(), spec.has_disorder_seed() ? spec.disorder_seed() : spec.seed(),
                    run.index, run.size, result.kernel(), run.parameters, run.job->settings);
}

// Gathers the selected runs, and what is wrong with them.
class StudyLoader {
 public:
  StudyLoader(const v1::Selection& selection, const std::string& observable)
      : selection_(selection), study_{.observable = observable} {
    absl::string_view name = observable;
    wants_tau_ = absl::ConsumePrefix(&name, "tau:");
    wants_ratio_ = observable == "correlation_ratio";
    stored_name_ = wants_ratio_ ? "correlation_length" : std::string(name);
  }

  absl::Status Add(const std::shared_ptr<const StudyJob>& job, const v1::RunResult& result) {
    Parameters parameters = ParametersOf(result);
    for (const auto& [name, interval] : selection_.where()) {
      if (!parameters.contains(name)) return UnknownParameter("where", name, parameters);
      if (!Contains(interval, parameters[name])) return absl::OkStatus();
    }
    if (++selected_ > kMaxSelectedRuns) {
      return absl::InvalidArgumentError(absl::StrFormat(
          "where: an analysis takes at most %d runs; select fewer", kMaxSelectedRuns));
    }
    for (const auto& [name, estimate] : result.observables()) names_.insert(name);
    const DataPoint point = PointOf(EstimateOf(result, stored_name_), parameters["size"]);
    if (std::isnan(point.y)) {
      Note("missing", job->job, result);
      return absl::OkStatus();
    }
    if (wants_tau_ && result.clusters_per_sample() > 1 &&
        EstimateOf(result, stored_name_).tau() < kSmallestResolvedTau) {
      Note("unresolved", job->job, result);
    }
    if (result.state() != v1::SUCCEEDED) Note("unfinished", job->job, result);
    for (const std::string& warning : result.warnings()) {
      Note(warning.substr(0, warning.find(':')), job->job, result);
    }
    AddOnce({.job = job,
             .index = result.point().index(),
             .chains = result.chains(),
             .size = SizeText(result.point()),
             .parameters = std::move(parameters),
             .point = point,
             .tau = std::max(EstimateOf(result, "energy").tau(),
                             EstimateOf(result, stored_name_).tau()),
             .specific_heat = EstimateOf(result, "specific_heat").mean()},
            result);
    return absl::OkStatus();
  }

  absl::StatusOr<Study> Finish() {
    if (selected_ == 0) return absl::InvalidArgumentError("where: no run matches; widen it");
    if (names_.empty()) {
      return absl::FailedPreconditionError("the selected runs have no samples yet; wait for them");
    }
    if (!names_.contains(stored_name_)) {
      return absl::InvalidArgumentError(
          absl::StrFormat("observable: the runs have no \"%.100s\"; use one of %s%s, or tau:NAME",
                          stored_name_, absl::StrJoin(names_, ", "),
                          names_.contains("correlation_length") ? ", correlation_ratio" : ""));
    }
    if (study_.runs.empty()) {
      return absl::FailedPreconditionError(
          absl::StrCat(study_.observable, " is undefined in every selected run"));
    }
    for (const auto& [code, fault] : faults_) {
      study_.warnings.push_back(absl::StrFormat("%s: %d of %d runs %s, such as %s", code,
                                                fault.runs, selected_, DescribeFault(code),
                                                fault.example));
    }
    return std::move(study_);
  }

 private:
  struct Fault {
    int runs = 0;
    std::string example;
  };

  struct Kept {
    size_t place;
    int64_t samples;
  };

  // Counting one chain twice would shrink the errors. Its longer run is kept.
  void AddOnce(StudyRun run, const v1::RunResult& result) {
    if (selection_.job_ids_size() == 1) return study_.runs.push_back(std::move(run));
    const auto [entry, is_new] =
        kept_.try_emplace(ChainIdentity(run, result), Kept{study_.runs.size(), result.samples()});
    if (is_new) return study_.runs.push_back(std::move(run));
    Kept& kept = entry->second;
    if (result.samples() > kept.samples) {
      kept.samples = result.samples();
      std::swap(study_.runs[kept.place], run);
    }
    Note("repeated", run.job->job, result);
  }

  DataPoint PointOf(const v1::Estimate& e, double size) const {
    const auto value = [](bool present, double number) { return present ? number : kUndefined; };
    if (wants_tau_) {
      return {0, value(e.has_tau_sweeps(), e.tau_sweeps()),
              value(e.has_tau_sweeps_error(), e.tau_sweeps_error())};
    }
    const double unit = wants_ratio_ ? size : 1;
    return {0, value(e.has_mean(), e.mean()) / unit, value(e.has_error(), e.error()) / unit};
  }

  void Note(const std::string& code, const v1::Job& job, const v1::RunResult& result) {
    Fault& fault = faults_[code];
    if (fault.runs++ == 0) {
      fault.example = absl::StrCat("run ", result.point().index(), " of job ", job.id());
    }
  }

  const v1::Selection& selection_;
  Study study_;
  std::string stored_name_;
  bool wants_tau_ = false;
  bool wants_ratio_ = false;
  size_t selected_ = 0;
  std::set<std::string> names_;
  std::map<std::string, Fault> faults_;
  std::map<decltype(ChainIdentity({}, {})), Kept> kept_;
};

bool Varies(const Study& study, const std::string& name) {
  return std::ranges::any_of(study.runs, [&](const StudyRun& run) {
    const auto found = run.parameters.find(name);
    return found != run.parameters.end() && found->second != study.runs[0].parameters.at(name);
  });
}

std::string FastestSweptParameter(const Study& study) {
  const v1::JobSpec& spec = study.runs[0].job->job.spec();
  std::set<std::string, std::greater<>> own;
  for (const auto& [name, sweep] : spec.parameters()) own.insert(name);
  std::vector<std::string> names = {spec.beta().empty() ? "temperature" : "beta", "field"};
  names.insert(names.end(), own.begin(), own.end());
  names.insert(names.end(), {"coupling", "size", "sites", "q"});
  for (const std::string& name : names) {
    if (study.runs[0].parameters.contains(name) && Varies(study, name)) return name;
  }
  return names[0];
}

}  // namespace

absl::StatusOr<Study> LoadStudy(ResultSource& source, const v1::Selection& selection,
                                const std::string& observable) {
  if (selection.job_ids().empty() || selection.job_ids_size() > kMaxSelectedJobs) {
    return absl::InvalidArgumentError(
        absl::StrFormat("job_ids: name from 1 to %d jobs", kMaxSelectedJobs));
  }
  for (const auto& [name, interval] : selection.where()) {
    WOLFF_RETURN_IF_ERROR(CheckInterval(interval, "where"));
  }
  StudyLoader loader(selection, observable.empty() ? "energy" : observable);
  std::set<std::string> seen;
  for (const std::string& id : selection.job_ids()) {
    auto job = std::make_shared<StudyJob>();
    WOLFF_ASSIGN_OR_RETURN(job->job, source.GetJob(id));
    if (!seen.insert(job->job.id()).second) continue;
    for (auto& setting : SystemSettings(job->job.spec())) job->settings.insert(std::move(setting));
    const auto add = [&](const v1::RunResult& result) {
      WOLFF_RETURN_IF_ERROR(source.CheckCaller());
      return loader.Add(job, result);
    };
    WOLFF_RETURN_IF_ERROR(source.ForEachRun(job->job, {}, add));
  }
  return loader.Finish();
}

absl::StatusOr<std::string> ChooseAxis(const Study& study, const std::string& against) {
  std::string axis = against.empty() ? FastestSweptParameter(study) : against;
  for (const StudyRun& run : study.runs) {
    if (!run.parameters.contains(axis)) return UnknownParameter("against", axis, run.parameters);
  }
  return axis;
}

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

}  // namespace wolff::server
