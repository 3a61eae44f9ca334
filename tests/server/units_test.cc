#include <gmock/gmock.h>

#include "common/status_macros.h"
#include "server/execution/jobs/grouping.h"
#include "server/execution/jobs/result_store.h"
#include "tests/server/scheduler_fixture.h"

namespace wolff::server {
namespace {

using Series = std::vector<std::vector<double>>;

class UnitsTest : public SchedulerFixture {
 protected:
  static constexpr int kRuns = 3;
  static constexpr int kReplicas = 2;
  static constexpr int64_t kLadderBytes = 100 << 20;

  static v1::JobSpec Sweep() {
    v1::JobSpec spec = SmallSpec();
    spec.add_temperature(0.7);
    spec.add_temperature(5);
    spec.set_replicas(kReplicas);
    return spec;
  }

  // Each replica's chains, over all the runs.
  static std::vector<storage::UnitRow> Ladders() {
    return {{{{0, 0, 0}, {0, 1, 0}, {0, 2, 0}}, kLadderBytes},
            {{{0, 0, 1}, {0, 1, 1}, {0, 2, 1}}, kLadderBytes}};
  }

  void Finish(const Lease& lease) {
    ASSERT_EQ(scheduler_.Commit(lease.id, runner_.Run(lease.task, {}), false).status(),
              absl::OkStatus());
    scheduler_.AwaitCommits();
  }

  // Two leases are held at a time, so that one unit's commit meets another's lease.
  void FinishAll() {
    while (const std::optional<Lease> lease = Acquire(first_)) {
      const std::optional<Lease> other = Acquire(second_);
      Finish(*lease);
      if (!other) continue;
      ASSERT_NE(lease->task.key, other->task.key);
      Finish(*other);
    }
  }

  void Change(absl::FunctionRef<absl::Status(storage::Connection&, StoredJob&)> change) {
    WriteAndRecover([&](storage::Connection& connection) {
      WOLFF_ASSIGN_OR_RETURN(StoredJob job, LoadStoredJob(connection, 1));
      WOLFF_RETURN_IF_ERROR(change(connection, job));
      return storage::SaveJob(connection, job.row);
    });
  }

  Series SeriesOf(storage::ChainKey chain) {
    Series series;
    const auto append = [&](const ResultStore::Place&,
                            std::span<const std::vector<double>> columns) {
      series.resize(columns.size());
      for (size_t i = 0; i < columns.size(); ++i) {
        series[i].insert(series[i].end(), columns[i].begin(), columns[i].end());
      }
      return absl::OkStatus();
    };
    EXPECT_EQ(results_.ForEachChunk({}, chain, {}, append), absl::OkStatus());
    return series;
  }

  // Finishes job 1, and compares it with this job, whose chains each run alone.
  void ExpectSeriesOfLoneChains(const v1::JobSpec& spec) {
    FinishAll();
    ASSERT_EQ(Job().state, storage::JobState::kSucceeded) << Job().message;
    Submit(spec);
    FinishAll();
    EXPECT_EQ(Job().samples, Job(2).samples);
    for (int run = 0; run < kRuns; ++run) {
      for (int chain = 0; chain < kReplicas; ++chain) {
        const Series series = SeriesOf({1, run, chain});
        EXPECT_TRUE(!series.empty() && series == SeriesOf({2, run, chain})) << run << " " << chain;
      }
    }
  }

  ResultStore results_{*database_, tables_};
};

TEST_F(UnitsTest, AUnitThatSpansRunsIsOneLeaseAndOneCommit) {
  Submit(Sweep(), Ladders());
  EXPECT_EQ(scheduler_.load().queued_units, kReplicas);
  const Lease lease = Acquire(first_).value();
  EXPECT_EQ(lease.task.chains.size(), kRuns);
  EXPECT_EQ(scheduler_.load().used_memory_bytes, kLadderBytes);
  const Lease next = scheduler_.Commit(lease.id, Compute(lease.task, 10), true).value().value();
  EXPECT_EQ(Job().samples, kRuns * 10);
  ASSERT_TRUE(scheduler_.Commit(next.id, Compute(next.task, 7), false).ok());
  ExpectSeriesOfLoneChains(Sweep());
}

TEST_F(UnitsTest, OneChainThatDoesNotFitKeepsAllFromBeingStored) {
  Submit(Sweep(), Ladders());
  Lease lease = Acquire(first_).value();
  ++lease.task.chains.back().goal;
  Finish(lease);
  EXPECT_EQ(Job().samples, 0);
  FinishAll();
  EXPECT_EQ(Job().failed_runs, kRuns);
  Change(ResumeJob);
  ExpectSeriesOfLoneChains(Sweep());
}

TEST_F(UnitsTest, EachRunStopsAtItsOwnTargetError) {
  v1::JobSpec spec = Sweep();
  spec.clear_samples();
  spec.set_target_error(0.002);
  Submit(spec, Ladders());
  ExpectSeriesOfLoneChains(spec);
  EXPECT_NE(SeriesOf({1, 0, 0})[0].size(), SeriesOf({1, 1, 0})[0].size());
  EXPECT_EQ(scheduler_.load().queued_units, 0);
}

TEST_F(UnitsTest, DamageRestartsEveryChainOfTheUnitEvenOneThatHadStopped) {
  Submit(Sweep(), Ladders());
  Lease lease = Acquire(first_).value();
  lease.task.chains[1].goal = 10;
  Finish(lease);
  WriteAndRecover([](storage::Connection& connection) {
    return storage::SaveState(connection, {1, 0, 0}, storage::StateKind::kCheckpoint, {"damaged"})
        .status();
  });
  FinishAll();
  EXPECT_EQ(Job().failed_runs, kRuns);
  Change(ResumeJob);
  EXPECT_EQ(Job().samples, kRuns * 1000);
  ExpectSeriesOfLoneChains(Sweep());
}

TEST_F(UnitsTest, APauseAndAnExtensionKeepTheUnits) {
  Submit(Sweep(), Ladders());
  Finish(Acquire(first_).value());
  Change([](storage::Connection&, StoredJob& job) { return PauseJob(job.row); });
  Change([](storage::Connection& connection, StoredJob& job) {
    WOLFF_RETURN_IF_ERROR(ExtendJob(connection, job, 500));
    return ResumeJob(connection, job);
  });
  EXPECT_EQ(scheduler_.load().queued_units, kReplicas);
  v1::JobSpec longer = Sweep();
  longer.set_samples(1500);
  ExpectSeriesOfLoneChains(longer);
}

TEST_F(UnitsTest, AUnitHasTheCpuBudgetOfAllItsChains) {
  v1::JobSpec spec = Sweep();
  spec.set_cpu_budget(600);
  Submit(spec, Ladders());
  const auto spend = [&](double left, double seconds) {
    const Lease lease = Acquire(first_).value();
    EXPECT_EQ(lease.task.cpu_seconds, left);
    SliceResult result = Compute(lease.task, 5);
    result.cpu_seconds = seconds;
    ASSERT_TRUE(scheduler_.Commit(lease.id, std::move(result), false).ok());
  };
  spend(300, 270);
  spend(30, 30);
  spend(300, 300);
  EXPECT_EQ(Job().state, storage::JobState::kSucceeded);
  EXPECT_EQ(Job().samples, kRuns * 15);
}

TEST_F(UnitsTest, AUnitThatKeepsCrashingTheServerIsSetAsideWhole) {
  Submit(Sweep(), Ladders());
  for (int crash = 0; crash < 3; ++crash) {
    EXPECT_EQ(scheduler_.load().queued_units, 2);
    ASSERT_TRUE(Recover(*database_, {{{1, 0, 1}, /*crashed=*/true}}, scheduler_).ok());
  }
  EXPECT_EQ(scheduler_.load().queued_units, 1);
  FinishAll();
  EXPECT_EQ(Job().failed_runs, kRuns);
  EXPECT_EQ(Job().samples, kRuns * 1000);
}

TEST_F(UnitsTest, OnlyShortChainsInPlentyAreBundled) {
  v1::JobSpec spec = SmallSpec();
  const auto bundles = [&](int replicas, int64_t memory_bytes = 1 << 30) {
    spec.set_replicas(replicas);
    return GroupChains(PlanJob(spec, {}).value(), memory_bytes);
  };
  EXPECT_THAT(bundles(2047), testing::IsEmpty());
  // The last chain is left alone.
  EXPECT_EQ(bundles(2049).size(), 1024);
  EXPECT_EQ(bundles(4100).back().chains.front(), (storage::ChainKey{0, 0, 4096}));
  const storage::UnitRow largest = bundles(10'000).front();
  EXPECT_LT(bundles(10'000, largest.memory_bytes - 1).front().chains.size(), largest.chains.size());
  spec.set_cpu_budget(10);
  EXPECT_THAT(bundles(10'000), testing::IsEmpty());
  spec.clear_cpu_budget();
  spec.set_samples(100'000);
  EXPECT_THAT(bundles(10'000), testing::IsEmpty());
}

}  // namespace
}  // namespace wolff::server
