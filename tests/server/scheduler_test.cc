#include "server/execution/scheduler/scheduler.h"

#include "common/status_macros.h"
#include "server/execution/jobs/active_job.h"
#include "tests/server/scheduler_fixture.h"

namespace wolff::server {
namespace {

class SchedulerTest : public SchedulerFixture {
 protected:
  void SetUp() override { Submit(SmallSpec()); }
};

TEST_F(SchedulerTest, ASliceCommitsOnceAndItsChainStaysWithItsRunner) {
  const Lease lease = Acquire(first_).value();
  const SliceResult result = Compute(lease.task, 10);
  const Lease next = scheduler_.Commit(lease.id, result, true).value().value();
  EXPECT_TRUE(absl::IsAborted(scheduler_.Commit(lease.id, result, true).status()));
  EXPECT_EQ(Job().samples, 10);
  EXPECT_FALSE(Acquire(second_));

  EXPECT_TRUE(next.task.continues && next.task.state.checkpoint.empty());
  EXPECT_FALSE(scheduler_.Commit(next.id, Compute(next.task, 990), true).value());
  EXPECT_EQ(Job().state, storage::JobState::kSucceeded);
  EXPECT_EQ(scheduler_.load().used_memory_bytes, 0);
}

TEST_F(SchedulerTest, ALostWorkersLateCommitIsRefused) {
  const Lease lost = Acquire(first_).value();
  scheduler_.RemoveWorker(first_);
  EXPECT_TRUE(lost.signals->abort);
  const Lease again = Acquire(second_).value();
  EXPECT_TRUE(absl::IsAborted(scheduler_.Commit(lost.id, Compute(lost.task, 10), true).status()));
  EXPECT_TRUE(scheduler_.Commit(again.id, Compute(again.task, 20), false).ok());
  EXPECT_EQ(Job().samples, 20);
}

TEST_F(SchedulerTest, TheDatabaseRefusesASliceThatACancellationOvertook) {
  const Lease lease = Acquire(first_).value();
  const auto cancel = [](storage::Connection& connection) {
    WOLFF_ASSIGN_OR_RETURN(storage::JobRow job, storage::LoadJob(connection, 1));
    WOLFF_RETURN_IF_ERROR(CancelJob(job));
    return storage::SaveJob(connection, job);
  };
  ASSERT_TRUE(database_->Write(cancel).ok());
  EXPECT_TRUE(absl::IsAborted(scheduler_.Commit(lease.id, Compute(lease.task, 10), true).status()));
  EXPECT_EQ(Job().samples, 0);
}

TEST_F(SchedulerTest, ASliceThatDoesNotFitItsTaskFailsItsRunAndStoresNothing) {
  const Lease lease = Acquire(first_).value();
  EXPECT_FALSE(scheduler_.Commit(lease.id, Compute(lease.task, 1001), true).value());
  EXPECT_EQ(Job().state, storage::JobState::kFailed);
  EXPECT_EQ(Job().samples, 0);
}

TEST_F(SchedulerTest, AChainThatTheServerKeepsDyingWithRunsAloneAndIsThenSetAside) {
  const auto die = [&](int times) {
    while (times-- > 0) ASSERT_TRUE(Recover(*database_, {{{1, 0, 0}}}, scheduler_).ok());
  };
  die(7);
  const Lease trial = Acquire(first_).value();
  EXPECT_EQ(scheduler_.load().used_memory_bytes, 1 << 30);
  EXPECT_LT(trial.task.seconds, 1);
  // A commit clears its record.
  ASSERT_TRUE(scheduler_.Commit(trial.id, Compute(trial.task, 1), false).ok());
  die(7);
  EXPECT_EQ(Job().state, storage::JobState::kActive);
  die(1);
  EXPECT_EQ(Job().state, storage::JobState::kFailed);
}

TEST_F(SchedulerTest, AQueuedJobTakesMemoryForItsRunsAndNotItsChains) {
  v1::JobSpec spec = SmallSpec();
  spec.add_temperature(3);
  spec.set_replicas(10'000);
  const int64_t before = scheduler_.load().queued_units;
  Submit(spec);
  const auto active = database_->Fetch([](storage::Connection& connection) {
    return LoadActiveJob(connection, LoadStoredJob(connection, 2).value());
  });
  EXPECT_EQ(active.value().open_units.size(), 2);
  EXPECT_EQ(scheduler_.load().queued_units, before + 20'000);
}

}  // namespace
}  // namespace wolff::server
