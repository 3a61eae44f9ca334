#include "engine/run/ensemble.h"

#include <gtest/gtest.h>

#include "tests/engine/chains.h"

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
  Ensemble ensemble = Ensemble::Create(members).value();
  std::vector<Columns> columns;
  int slices = 0;
  for (std::vector<int64_t> left = goals; std::ranges::max(left) > 0; ++slices) {
    ASSERT_TRUE(ensemble.Advance(left, {.should_yield = [] { return true; }}, columns).ok());
    ensemble = Ensemble::Restore(members, ensemble.Checkpoint()).value();
    for (int i = 0; i < 3; ++i) left[i] = goals[i] - ensemble.chain(i).progress().samples;
  }
  EXPECT_GT(slices, 10);
  for (int i = 0; i < 3; ++i) EXPECT_TRUE(columns[i] == Series(members[i].config, goals[i])) << i;
}

TEST(EnsembleTest, RefusesACheckpointOfOtherChains) {
  auto members = UnlikeMembers();
  const std::string good = Ensemble::Create(members)->Checkpoint();
  for (const std::string& bad : {good.substr(0, good.size() - 1), good + "x", std::string()}) {
    EXPECT_TRUE(absl::IsDataLoss(Ensemble::Restore(members, bad).status()));
  }
  EXPECT_TRUE(absl::IsDataLoss(Ensemble::Restore(std::span(members).first(2), good).status()));
  members[1].resolved.columns.pop_back();
  EXPECT_TRUE(absl::IsDataLoss(Ensemble::Restore(members, good).status()));
}

}  // namespace

}  // namespace wolff::testing
