#include "engine/run/ensemble.h"

#include <gtest/gtest.h>

#include <set>
#include <thread>

#include "engine/simd/targets.h"
#include "tests/engine/ensembles.h"

namespace wolff::testing {
namespace {

std::vector<Ensemble::Member> UnlikeMembers() {
  std::vector<Ensemble::Member> members;
  for (const char* flags : {"--model ising --size 40x40 -T 2.3", "--model xy --size 9x9 -T 1",
                            "--model dgm --size 5x5 -T 2"}) {
    members.push_back({Flags(flags), Resolve(Flags(flags)).value()});
  }
  return members;
}

TEST(EnsembleTest, EachChainGivesItsOwnSeriesHoweverItIsCut) {
  const auto members = UnlikeMembers();
  const std::vector<int64_t> goals = {90, 10, 200};
  std::unique_ptr<Ensemble> ensemble = Ensemble::Create(members).value();
  std::vector<Columns> columns;
  int slices = 0;
  for (std::vector<int64_t> left = goals; std::ranges::max(left) > 0; ++slices) {
    ASSERT_TRUE(ensemble->Advance({goals}, {.should_yield = [] { return true; }}, columns).ok());
    ensemble = Ensemble::Restore(members, ensemble->Checkpoint()).value();
    for (int i = 0; i < 3; ++i) left[i] = goals[i] - ensemble->samples(i);
  }
  EXPECT_GT(slices, 10);
  for (int i = 0; i < 3; ++i) EXPECT_TRUE(columns[i] == Series(members[i].config, goals[i])) << i;
}

TEST(EnsembleTest, RefusesACheckpointOfOtherChains) {
  auto members = UnlikeMembers();
  const std::string good = Ensemble::Create(members).value()->Checkpoint();
  for (const std::string& bad : {good.substr(0, good.size() - 1), good + "x", std::string()}) {
    EXPECT_TRUE(absl::IsDataLoss(Ensemble::Restore(members, bad).status()));
  }
  EXPECT_TRUE(absl::IsDataLoss(Ensemble::Restore(std::span(members).first(2), good).status()));
  members[1].resolved.columns.pop_back();
  EXPECT_TRUE(absl::IsDataLoss(Ensemble::Restore(members, good).status()));
}

// Between them they pass through every stage of the start check, a ladder and a walk.
std::vector<std::vector<Ensemble::Member>> GuardedEnsembles() {
  const auto at = [](const char* flags, const std::vector<double>& temperatures) {
    return MembersAt(Flags(flags), temperatures);
  };
  return {at("--model ising --size 12x12 --potential 's*(x<6?0.35:-0.35)'", {1.1}),
          at("--model potts --q 3 --size 8x8 --potential '0.45*(s==(x<4))'", {0.4}),
          at("--model ising --size 32x32 --potential 's*(x<16?0.2:-0.2)'", {1.3}),
          at("--model xy --size 6x6 --start annealed", {0.5}),
          at("--model ising --size 6x6 --negative-bonds 0.5 --overlap true", {0.5, 1}),
          at("--model heisenberg --size 4x4x4 --negative-bonds 0.3 --ensemble tempering", {1, 0.6}),
          at("--model dgm --size 8x8 -H 0.1 --ensemble tempering", {1, 1.5}),
          at("--model clock --q 5 --size 6x6 --overlap true --ensemble canonical", {1}),
          at("--model potts --q 6 --size 6x6 --ensemble multicanonical", {0.7, 0.9}),
          at("--model xy --size 12x12 --ramp temperature", {2, 1, 0.5, 1})};
}

// Runs each item on a thread of its own, the last first.
class ThreadForEach final : public Executor {
  void ForEach(int count, const std::function<void(int)>& work) override {
    std::vector<std::jthread> threads;
    while (count-- > 0) threads.emplace_back(work, count);
  }
};

std::vector<Columns> SeriesOf(const std::vector<Ensemble::Member>& members, int64_t samples,
                              Executor* executor = nullptr) {
  const std::vector<int64_t> goals(members.size(), samples);
  std::vector<Columns> columns;
  EXPECT_TRUE(Ensemble::Create(members)
                  .value()
                  ->Advance({.goals = goals, .executor = executor}, {}, columns)
                  .ok());
  return columns;
}

TEST(EnsembleTest, AGuardedEnsembleResumesFromAnyCheckpoint) {
  constexpr int64_t kSamples = 300;
  std::set<StartReport::Outcome> outcomes;
  for (const auto& members : GuardedEnsembles()) {
    SCOPED_TRACE(EncodeResolvedRun(members[0].resolved));
    const std::vector<int64_t> goals(members.size(), kSamples);
    std::unique_ptr<Ensemble> ensemble = Ensemble::Create(members).value();
    std::vector<Columns> columns;
    const auto short_of_goal = [&] {
      return std::ranges::any_of(columns,
                                 [](const Columns& own) { return own[0].size() < kSamples; });
    };
    int slices = 0;
    do {
      // Later slices are longer, which keeps their number down.
      int polls = slices++ / 16;
      ASSERT_TRUE(ensemble->Advance({goals, 70}, {[&] { return polls-- <= 0; }}, columns).ok());
      const std::string checkpoint = ensemble->Checkpoint();
      const RunDescription& plan = ensemble->plan(0);
      ASSERT_LE(std::ssize(checkpoint),
                ensemble->size() * plan.checkpoint_bytes + plan.shared_checkpoint_bytes);
      ensemble = Ensemble::Restore(members, checkpoint).value();
    } while (short_of_goal());
    EXPECT_GT(slices, 4);
    EXPECT_TRUE(columns == SeriesOf(members, kSamples));
    if (const auto report = ensemble->progress(0).traps.start) outcomes.insert(report->outcome);
  }
  EXPECT_EQ(outcomes, (std::set{StartReport::Outcome::kJoined, StartReport::Outcome::kTempered}));
}

TEST(EnsembleTest, ADamagedCheckpointOfAGuardedEnsembleIsRefusedOrHarmless) {
  Rng rng({1});
  for (const auto& members : GuardedEnsembles()) {
    const std::vector<int64_t> goals(members.size(), 50);
    const std::unique_ptr<Ensemble> ensemble = Ensemble::Create(members).value();
    std::vector<Columns> columns;
    for (int slice = 0; slice < 8; ++slice) {
      int polls = (1 << slice) - 1;
      ASSERT_TRUE(ensemble->Advance({goals}, {[&] { return polls-- <= 0; }}, columns).ok());
      const std::string good = ensemble->Checkpoint();
      EXPECT_TRUE(absl::IsDataLoss(
          Ensemble::Restore(members, good.substr(0, rng.Below(good.size()))).status()));
      for (int trial = 0; trial < 10; ++trial) {
        std::string bad = good;
        bad[rng.Below(std::min<size_t>(bad.size(), 3000))] ^= static_cast<char>(1 << rng.Below(8));
        const auto restored = Ensemble::Restore(members, bad);
        EXPECT_TRUE(restored.ok() || absl::IsDataLoss(restored.status())) << restored.status();
        std::vector<Columns> unused;
        if (restored.ok())
          (*restored)->Advance({goals}, {[] { return true; }}, unused).IgnoreError();
      }
    }
  }
}

TEST(EnsembleTest, ALadderGivesOneSeriesOnAnyThreads) {
  ThreadForEach threads;
  for (const char* flags : {"--model ising --size 4x4 --negative-bonds 0.5 --overlap true",
                            "--model xy --size 4x4 --potential '0.1*s2^2' --ensemble tempering"}) {
    const auto members = MembersAt(Flags(flags), {0.8, 1.2});
    EXPECT_TRUE(SeriesOf(members, 20, &threads) == SeriesOf(members, 20)) << flags;
  }
}

TEST(EnsembleTest, AGlassGivesOneSeriesOnEveryInstructionSet) {
  const auto members = MembersAt(
      Flags("--model ising --size 5x5x4 --bond-distribution gaussian -H 0.1 --overlap true"),
      {0.8});
  const std::vector<Columns> expected = SeriesOf(members, 50);
  for (const std::string& target : SimdTargets()) {
    const TargetScope scope(target);
    EXPECT_TRUE(SeriesOf(members, 50) == expected) << target;
  }
}

TEST(EnsembleTest, ALadderRefusesMembersOfUnlikeSystems) {
  auto members = MembersAt(Flags("--model ising --size 4x4 --ensemble tempering"), {1, 2});
  members[1].config.field = 0.1;
  EXPECT_TRUE(absl::IsInvalidArgument(Ensemble::Create(members).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(Simulation::Create(members[0].config).status()));
}

TEST(EnsembleTest, ARampOfTheFieldHasHysteresis) {
  std::vector<Ensemble::Member> members;
  for (const double field : {3.0, 0.0, -3.0, 0.0}) {
    RunConfig config = Flags("--model ising --size 32x32 -T 1 --ramp field");
    config.field = field;
    config.run = members.size();
    members.push_back({config, Resolve(config).value()});
  }
  const std::vector<Outcome> outcomes = RunMembers(members, 100);
  EXPECT_GT(outcomes[1].estimates.at("magnetization").mean, 0.99);
  EXPECT_LT(outcomes[3].estimates.at("magnetization").mean, -0.99);
}

}  // namespace

}  // namespace wolff::testing
