#pragma once

#include <gtest/gtest.h>

#include "server/execution/jobs/table_store.h"
#include "server/execution/jobs/transitions.h"
#include "server/execution/scheduler/disk_guard.h"
#include "server/execution/scheduler/recovery.h"
#include "server/execution/slice/slice_runner.h"
#include "tests/storage/scratch_directory.h"

namespace wolff::server {

// A scheduler with its database, and two workers.
class SchedulerFixture : public testing::Test {
 protected:
  // One chain of 1000 samples.
  static v1::JobSpec SmallSpec() {
    v1::JobSpec spec;
    spec.set_model("ising");
    spec.add_size()->add_sides(16);
    spec.add_temperature(2);
    spec.set_samples(1000);
    spec.set_seed(1);
    return spec;
  }

  void Submit(const v1::JobSpec& spec, const std::vector<storage::UnitRow>& units = {}) {
    const JobPlan plan = PlanJob(spec, {}).value();
    const JobChoices choices = ResolveJob(plan.spec, {}, [] { return absl::OkStatus(); }).value();
    WriteAndRecover([&](storage::Connection& connection) {
      return CreateJob(connection, "ada", plan, choices, units).status();
    });
  }

  void WriteAndRecover(absl::FunctionRef<absl::Status(storage::Connection&)> change) {
    scheduler_.AwaitCommits();
    ASSERT_EQ(database_->Write(change), absl::OkStatus());
    ASSERT_EQ(Recover(*database_, {}, scheduler_), absl::OkStatus());
  }

  std::optional<Lease> Acquire(Scheduler::WorkerId worker) {
    return scheduler_.Acquire(worker, absl::ZeroDuration());
  }

  // So many more samples of each chain, whatever the task asks for.
  SliceResult Compute(SliceTask task, int64_t samples) {
    for (SliceTask::Chain& chain : task.chains) chain.goal = chain.first_sample + samples;
    return runner_.Run(std::move(task), {});
  }

  storage::JobRow Job(int64_t id = 1) {
    scheduler_.AwaitCommits();
    return database_
        ->Fetch([&](storage::Connection& connection) { return storage::LoadJob(connection, id); })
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

}  // namespace wolff::server
