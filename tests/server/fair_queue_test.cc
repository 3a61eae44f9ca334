#include "server/execution/scheduler/fair_queue.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <map>

namespace wolff::server {
namespace {

// A machine on a simulated clock, whose jobs never end.
class Machine {
 public:
  Machine(size_t threads, int64_t memory) : threads_(threads), pool_{.total = memory} {}

  struct JobShape {
    std::string owner;
    int chains = 100;
    double slice_seconds = 1;
    MemoryNeed need = {.bytes = 1};
    int priority = 0;
  };

  void Add(int64_t id, const JobShape& job) {
    jobs_[id] = job;
    queue.AddJob(id, 0, job.owner, job.priority);
    for (int chain = 0; chain < job.chains; ++chain) {
      queue.Push(storage::UnitKey{id, 0, chain}, 0, job.need);
    }
  }

  // Returns the thread-seconds that each job was granted.
  std::map<int64_t, double> RunFor(double seconds) {
    std::map<int64_t, double> granted;
    for (const double end = now_ + seconds; now_ < end; FinishFirst()) {
      while (running_.size() < threads_) {
        const std::optional<FairQueue::Grant> grant = queue.Take(pool_);
        if (!grant) break;
        EXPECT_LE(pool_.used, pool_.total);
        granted[grant->key.job] += jobs_[grant->key.job].slice_seconds;
        running_.emplace(now_ + jobs_[grant->key.job].slice_seconds, *grant);
      }
      if (running_.empty()) break;
    }
    return granted;
  }

  FairQueue queue;

 private:
  void FinishFirst() {
    const auto first = running_.extract(running_.begin());
    const FairQueue::Grant& grant = first.mapped();
    now_ = first.key();
    queue.Finish(grant, pool_, jobs_[grant.key.job].slice_seconds);
    queue.Push(grant.key, 0, grant.need);
  }

  const size_t threads_;
  MemoryPool pool_;
  std::map<int64_t, JobShape> jobs_;
  std::multimap<double, FairQueue::Grant> running_;
  double now_ = 0;
};

TEST(FairQueue, UsersGetEqualTimeWhateverTheirJobsAndSlices) {
  for (size_t threads : {1, 2, 3, 8}) {
    Machine machine(threads, 1000);
    for (int id = 1; id <= 5; ++id) machine.Add(id, {.owner = "many", .priority = 1000});
    machine.Add(6, {.owner = "quick", .slice_seconds = 0.01});
    machine.Add(7, {.owner = "slow", .slice_seconds = 3});
    auto granted = machine.RunFor(600);
    const double share = 200.0 * threads;
    EXPECT_NEAR(granted[6], share, 0.05 * share) << threads;
    EXPECT_NEAR(granted[7], share, 0.05 * share) << threads;
    EXPECT_NEAR(granted[1], share / 5, 0.05 * share / 5) << threads;
  }
}

TEST(FairQueue, ANewcomerGoesNextButHasNoCreditForItsIdleness) {
  Machine machine(1, 1000);
  machine.Add(1, {.owner = "old"});
  machine.RunFor(1000);
  machine.Add(2, {.owner = "new"});
  EXPECT_EQ(machine.RunFor(1)[2], 1);
  EXPECT_NEAR(machine.RunFor(10)[1], 5, 1);
}

TEST(FairQueue, APriorityOrdersOneUsersJobsAndSpareThreadsGoToTheRest) {
  Machine machine(3, 1000);
  machine.Add(1, {.owner = "ada"});
  machine.Add(2, {.owner = "ada", .chains = 2, .priority = 1});
  auto granted = machine.RunFor(100);
  EXPECT_NEAR(granted[2], 200, 2);
  EXPECT_NEAR(granted[1], 100, 2);
  machine.queue.SetPriority(1, 2);
  EXPECT_EQ(machine.RunFor(100)[2], 0);
}

TEST(FairQueue, ALargeRunDoesNotStarveBehindSmallOnes) {
  Machine machine(4, 100);
  machine.Add(1, {.owner = "small", .slice_seconds = 0.7, .need = {.bytes = 20}});
  machine.Add(2, {.owner = "small", .slice_seconds = 1.1, .need = {.bytes = 20}});
  machine.RunFor(10);
  machine.Add(3, {.owner = "large", .chains = 1, .need = {.bytes = 95}});
  EXPECT_GE(machine.RunFor(1.5)[3], 1);
  auto granted = machine.RunFor(100);
  EXPECT_GT(granted[3], 30);
  EXPECT_GT(granted[1] + granted[2], 30);
}

TEST(FairQueue, SmallRunsFillTheThreadsThatLargeOnesCannotUse) {
  Machine machine(4, 100);
  machine.Add(1, {.owner = "a", .need = {.bytes = 60}});
  machine.Add(2, {.owner = "b", .need = {.bytes = 60}});
  machine.Add(3, {.owner = "c", .need = {.bytes = 10}});
  machine.Add(4, {.owner = "d", .need = {.bytes = 101}});
  auto granted = machine.RunFor(100);
  EXPECT_NEAR(granted[1], 50, 2);
  EXPECT_NEAR(granted[2], 50, 2);
  EXPECT_NEAR(granted[3], 300, 4);
  EXPECT_EQ(granted[4], 0);
}

TEST(FairQueue, ALowerPriorityClaimsNoMemoryFromAHigher) {
  Machine machine(2, 100);
  machine.Add(1, {.owner = "ada", .chains = 1, .need = {.bytes = 60}, .priority = 1});
  machine.Add(2, {.owner = "ada", .need = {.bytes = 60}});
  EXPECT_EQ(machine.RunFor(10)[2], 0);
}

TEST(FairQueue, AHeldUserWaits) {
  Machine machine(1, 100);
  machine.Add(1, {.owner = "ada"});
  machine.queue.Hold("ada", true);
  EXPECT_TRUE(machine.RunFor(10).empty());
  machine.queue.Hold("ada", false);
  EXPECT_EQ(machine.RunFor(10)[1], 10);
}

TEST(FairQueue, MemoryIsNeverExceededAndNoJobStarves) {
  EXPECT_TRUE(rc::check([](uint8_t threads, const std::vector<uint32_t>& jobs) {
    Machine machine(1 + threads % 6, 100);
    const int count = std::min<int>(jobs.size(), 6);
    for (int id = 1; id <= count; ++id) {
      const uint32_t bits = jobs[id - 1] * 2654435761U;
      machine.Add(id, {.owner = std::to_string(bits % 3),
                       .chains = 1 + static_cast<int>(bits >> 4 & 7),
                       .slice_seconds = 0.25 * (1 + (bits >> 8 & 7)),
                       .need = {.alone = (bits >> 12 & 15) == 0, .bytes = 1 + (bits >> 16) % 100}});
    }
    machine.RunFor(100);
    RC_ASSERT(std::ssize(machine.RunFor(200)) == count);
  }));
}

TEST(FairQueue, ASpanGivesEachOfItsUnitsInOrder) {
  UnitSpan span = {{1, 4, 0}};
  for (const int chain : {8, 16}) EXPECT_TRUE(span.Extend({1, 4, chain}));
  EXPECT_FALSE(span.Extend({1, 4, 25}) || span.Extend({1, 5, 24}));
  FairQueue queue;
  queue.AddJob(1, 0, "ada", 0);
  queue.Push(span, 0, {});
  EXPECT_EQ(queue.waiting_units(), 3);
  MemoryPool pool;
  std::vector<int> chains;
  while (const auto grant = queue.Take(pool)) chains.push_back(grant->key.chain);
  EXPECT_EQ(chains, std::vector({0, 8, 16}));
  EXPECT_EQ(queue.waiting_units(), 0);
}

}  // namespace
}  // namespace wolff::server
