#include "engine/run/pilot.h"

#include <algorithm>

#include "common/status_macros.h"
#include "engine/run/choices.h"

namespace wolff::internal {

Pilot::Pilot(const RunConfig& config, const PreparedRun& run, Schedule& schedule)
    : warm_up_(config, run.description.sites),
      races_(config.thermalization != 0 && config.ramp.empty()),
      sites_(static_cast<double>(run.description.sites)) {
  const ResolvedRun& resolved = run.description.resolved;
  if (resolved.warm_up_version != kTunedWarmUp) return;
  tuner_.emplace(run.factory.workload, TermsOf(resolved));
  Steer(schedule);
  StartRaceIfWarm(schedule);
}

void Pilot::StartRaceIfWarm(Schedule& schedule) {
  if (!tuner_ || !warm_up_.done()) return;
  tuner_->Start(races_);
  Steer(schedule);
}

absl::StatusOr<Work> Pilot::Advance(int64_t most_sites, Schedule& schedule, Recorder& recorder,
                                    State& state) {
  const bool warming = !warm_up_.done();
  Work quota = warming ? warm_up_.Remaining() : Work{tuner_->rounds_left(), most_sites};
  quota.sites = std::min(quota.sites, most_sites);
  ClusterTally clusters;
  schedule.SetTuning(tuner_ ? warming || tuner_->racing() : warm_up_.adapting());
  absl::StatusOr<Work> done = schedule.Run(quota, clusters);
  schedule.SetTuning(false);
  if (!done.ok()) return done.status();

  if (warming) {
    warm_up_.Count(done->steps, done->sites);
    StartRaceIfWarm(schedule);
  } else {
    tuner_->Count(done->steps, clusters);
  }
  if (warming ? !warm_up_.wants_probe() : tuner_->rounds_left() > 0) return done;
  WOLFF_ASSIGN_OR_RETURN(const Sums* sums, recorder.Sum(state));
  const double energy = sums->bonds + sums->field;
  const Update* global = schedule.Find(kGlobalName);
  if (warming) {
    warm_up_.Probe(energy, recorder.Order(*sums));
  } else if (tuner_->Probe(energy, recorder.Order(*sums), global && global->has_moved())) {
    Steer(schedule);
  }
  return done;
}

absl::StatusOr<Work> Pilot::Step(int64_t rounds, Schedule& schedule, ClusterTally& tally) const {
  const bool undecided = tuner_ && !done();
  if (undecided) schedule.Follow(tuner_->plain_mix());
  absl::StatusOr<Work> work = schedule.Run({rounds, Schedule::kAnySites}, tally);
  if (undecided) Steer(schedule);
  return work;
}

int64_t Pilot::RoundsPerSample(const Schedule& schedule) const {
  if (!tuner_) return warm_up_.StepsPerSample(HasSweeps(schedule.terms()));
  double sites = 0;
  for (const Term& term : schedule.terms()) {
    const double each = term.name == kWolffName ? tuner_->cluster_size() : sites_;
    if (term.name != kGlobalName) sites += each * term.count / term.period;
  }
  return warm_up_.GivenStepsPerSample(sites).value_or(tuner_->rounds_per_sample());
}

ChainProgress::Mix Pilot::DescribeMix(const Schedule& schedule) const {
  ChainProgress::Mix mix = {ScheduleText(schedule.terms()), RoundsPerSample(schedule)};
  const auto rounds = static_cast<double>(mix.rounds_per_sample);
  int shortest_period = Term::kMost;
  for (const Term& term : schedule.terms()) {
    const double steps = rounds * term.count / term.period;
    if (LocalRuleNamed(term.name)) mix.sweeps += steps;
    if (term.name == kMetropolisName) mix.step = schedule.Find(term.name)->step();
    if (term.name != kWolffName) continue;
    mix.clusters += steps;
    shortest_period = std::min(shortest_period, term.period);
    mix.samples_per_cluster_turn = std::max(shortest_period / rounds, 1.0);
  }
  return mix;
}

void Pilot::Transfer(Archive& archive, Schedule& schedule) {
  warm_up_.Transfer(archive);
  if (!tuner_) return;
  tuner_->Transfer(archive);
  if (archive.reading() && archive.Require(tuner_->started() == warm_up_.done())) Steer(schedule);
}

}  // namespace wolff::internal
