#include "engine/run/schedule.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "common/status_macros.h"

namespace wolff::internal {

std::vector<Term> TermsOf(const ResolvedRun& resolved) {
  std::vector<Term> terms;
  for (const ResolvedRun::Update& update : resolved.updates) {
    Term& term = terms.emplace_back(Term{update.name, update.count});
    const auto period = update.settings.find("period");
    if (period != update.settings.end() && !absl::SimpleAtoi(period->second, &term.period)) {
      term.period = 0;
    }
  }
  return terms;
}

Schedule::Schedule(const RunDescription& run, SpinSystem& system, double temperature,
                   const Streams& streams, AbortCheck& abort)
    : terms_(TermsOf(run.resolved)), clusters_alone_(IsClustersAlone(terms_)) {
  // At beta = 0 this is exact to double precision, and it spares the updates 0 times infinity.
  constexpr double kHottest = 1e200;
  for (const Term& term : terms_) {
    UpdateSetup setup = {term.name, std::min(temperature, kHottest), run.evertz_x, {}, abort};
    const uint64_t place = updates_.size();
    for (uint64_t use = 0; use < setup.keys.size(); ++use) {
      const uint64_t key = HashKeys({streams.seed, streams.run, streams.chain, use});
      setup.keys[use] =
          place == 0 && streams.epoch == 0 ? key : HashKeys({key, place, streams.epoch});
    }
    names_.push_back(term.name);
    turns_.push_back(updates_.emplace_back(system.NewUpdate(setup)).get());
  }
}

void Schedule::Follow(const std::vector<Term>& terms, int64_t most_flips) {
  terms_ = terms;
  most_flips_ = most_flips;
  turns_.clear();
  for (const Term& term : terms) {
    turns_.push_back(updates_[std::ranges::find(names_, term.name) - names_.begin()].get());
  }
  turn_ = steps_taken_ = sites_taken_ = round_ = 0;
}

absl::StatusOr<Work> Schedule::Run(Work quota, ClusterTally& tally) {
  // Tiny clusters would not repay a call each.
  if (clusters_alone_ && terms_.size() == 1 && terms_[0].count == 1) {
    return turns_[0]->Run(quota, tally);
  }
  Work done;
  while (done.steps < quota.steps && done.sites < quota.sites) {
    const Term& term = terms_[turn_];
    if (round_ % term.period == 0) {
      const int64_t most_sites = term.name == kWolffName ? most_flips_ : kAnySites;
      const Work left = {term.count - steps_taken_,
                         std::min(quota.sites - done.sites, most_sites - sites_taken_)};
      WOLFF_ASSIGN_OR_RETURN(const Work work, turns_[turn_]->Run(left, tally));
      done.sites += work.sites;
      steps_taken_ += work.steps;
      sites_taken_ += work.sites;
      if (steps_taken_ < term.count && sites_taken_ < most_sites) continue;
    }
    EndTurn();
    done.steps += turn_ == 0 ? 1 : 0;
  }
  return done;
}

void Schedule::EndTurn() {
  steps_taken_ = sites_taken_ = 0;
  if (++turn_ < std::ssize(terms_)) return;
  turn_ = 0;
  ++round_;
}

void Schedule::SetTuning(bool tuning) {
  for (const auto& update : updates_) update->SetTuning(tuning);
}

const Update* Schedule::Find(std::string_view name) const {
  const auto found = std::ranges::find(names_, name);
  return found == names_.end() ? nullptr : updates_[found - names_.begin()].get();
}

void Schedule::Transfer(Archive& archive) {
  archive.Values(turn_, steps_taken_);
  if (!clusters_alone_) archive.Values(sites_taken_, round_);
  archive.Require(turn_ >= 0 && turn_ < std::ssize(terms_) && steps_taken_ >= 0 &&
                  steps_taken_ < terms_[turn_].count && sites_taken_ >= 0 &&
                  sites_taken_ < (terms_[turn_].name == kWolffName ? most_flips_ : kAnySites) &&
                  round_ >= 0 && round_ < kAnySites);
  for (const auto& update : updates_) update->Transfer(archive);
}

}  // namespace wolff::internal
