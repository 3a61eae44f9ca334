#include "server/execution/scheduler/scheduler.h"

#include <gtest/gtest.h>

#include "common/status_macros.h"
#include "server/execution/jobs/active_job.h"
#include "server/execution/jobs/table_store.h"
#include "server/execution/jobs/transitions.h"
#include "server/execution/scheduler/disk_guard.h"
#include "server/execution/scheduler/recovery.h"
#include "server/execution/slice/slice_runner.h"
#include "tests/storage/scratch_directory.h"

namespace wolff::server {
namespace {

// One job of one chain, and two workers.
class SchedulerTest : public testing::Test {
 protected:
  void SetUp() override {
    v1::JobSpec spec;
    spec.set_model("ising");
    spec.add_size()->add_sides(16);
    spec.add_temperature(2);
    spec.set_samples(1000);
    spec.set_seed(1);
    const JobPlan plan = PlanJob(spec, {}).value();
    const auto create = [&](storage::Connection& connection) {
      return CreateJob(connection, "ada", plan).status();
    };
    ASSERT_TRUE(database_->Write(create).ok());
    ASSERT_TRUE(Recover(*database_, {}, scheduler_).ok());
  }

  std::optional<Lease> Acquire(Scheduler::WorkerId worker) {
    return scheduler_.Acquire(worker, absl::ZeroDuration());
  }

  SliceResult Compute(SliceTask task, int64_t samples) {
    task.goal = task.first_sample + samples;
    return runner_.Run(std::move(task), {});
  }

  storage::JobRow Job() {
    scheduler_.AwaitCommits();
    return database_
        ->Fetch([](storage::Connection& connection) { return storage::LoadJob(connection, 1); })
        .value();
  }

  storage::ScratchDirectory scratch_;
  std::unique_ptr<storage::DataDirectory> directory_ =
      storage::DataDirectory::Acquire(scratch_.path()).value();
  std::unique_ptr<storage::Database> database_ =
      storage::Database::Open(directory_->database_path()).value();
  TableStore tables_{*database_};
  DiskGuard disk_{*directory_, 0};
  Scheduler scheduler_{*database_, tables_, disk_, {}};
  const Scheduler::WorkerId first_ = scheduler_.AddWorker({1, 1 << 30, 1000});
  const Scheduler::WorkerId second_ = scheduler_.AddWorker({1, 1 << 30, 1000});
  SliceRunner runner_;
};

TEST_F(SchedulerTest, ASliceCommitsOnceAndItsChainStaysWithItsRunner) {
  const Lease lease = Acquire(first_).value();
  const SliceResult result = Compute(lease.task, 10);
  const Lease next = scheduler_.Commit(lease.id, result, true).value().value();
  EXPECT_TRUE(absl::IsAborted(scheduler_.Commit(lease.id, result, true).status()));
  EXPECT_EQ(Job().samples, 10);
  EXPECT_FALSE(Acquire(second_));

  EXPECT_TRUE(next.task.continues && next.task.checkpoint.empty());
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

}  // namespace
}  // namespace wolff::server
