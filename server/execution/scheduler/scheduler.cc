// The scheduler's jobs, workers and reports. Its leases are in scheduler_leases.cc, and what it
// lends to calls in scheduler_calls.cc.
#include "server/execution/scheduler/scheduler.h"

#include <algorithm>
#include <random>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/byte_size.h"
#include "common/status_macros.h"
#include "server/execution/jobs/active_job.h"
#include "server/execution/scheduler/disk_guard.h"
#include "storage/database.h"
#include "storage/users.h"

namespace wolff::server {
namespace {

// A unit that the server died with this often runs alone, so that its neighbours are not blamed.
constexpr int kDeathsBeforeIsolation = 2;
// A job that takes turns with others does not flicker between running and queued.
constexpr absl::Duration kRunningAfterSlice = absl::Seconds(2);

// Leaves 2^62 ids above it, and makes a clash with an earlier server's all but impossible.
uint64_t RandomLeaseBase() {
  std::random_device device;
  return std::uniform_int_distribution<uint64_t>(0, uint64_t{1} << 62)(device);
}

}  // namespace

Scheduler::Scheduler(storage::Database& database, TableStore& tables, DiskGuard& disk,
                     Options options)
    : database_(database),
      tables_(tables),
      disk_(disk),
      options_(std::move(options)),
      last_lease_(RandomLeaseBase()) {}

Scheduler::~Scheduler() { AwaitCommits(); }

void Scheduler::AwaitCommits() {
  const auto settled = [this] { return background_commits_ == 0; };
  absl::MutexLock lock(&mutex_, absl::Condition(&settled));
}

Scheduler::WorkerId Scheduler::AddWorker(WorkerOptions options) {
  absl::MutexLock lock(&mutex_);
  workers_[++last_worker_] =
      std::make_shared<Worker>(Worker{options, {.total = options.memory_bytes}});
  if (options.local) local_ = workers_[last_worker_];
  return last_worker_;
}

void Scheduler::RemoveWorker(WorkerId worker) {
  std::vector<uint64_t> held;
  {
    absl::MutexLock lock(&mutex_);
    const auto removed = workers_.extract(worker);
    if (removed.empty()) return;
    removed.mapped()->options.threads = 0;
    for (const auto& [id, lease] : leases_) {
      if (lease.worker == removed.mapped()) held.push_back(id);
    }
  }
  for (uint64_t lease : held) Release(lease);
}

void Scheduler::Activate(const ActiveJob& job) {
  absl::MutexLock lock(&mutex_);
  Remove(job.id);
  jobs_[job.id] = {.epoch = job.epoch, .spec = job.spec};
  queue_.AddJob(job.id, job.epoch, job.owner, job.spec->priority());
  queue_.Hold(job.owner, job.owner_stored_bytes >= options_.max_storage_bytes);
  for (auto unit = job.open_units.rbegin(); unit != job.open_units.rend(); ++unit) {
    queue_.Push(unit->span, job.epoch,
                {.alone = unit->deaths >= kDeathsBeforeIsolation, .bytes = unit->memory_bytes});
  }
  PreemptFor(job.id);
  WakeWorkers();
}

void Scheduler::Deactivate(int64_t job) {
  absl::MutexLock lock(&mutex_);
  Remove(job);
  // It may have had memory reserved.
  WakeWorkers();
}

void Scheduler::SetPriority(int64_t job, int priority) {
  absl::MutexLock lock(&mutex_);
  queue_.SetPriority(job, priority);
  PreemptFor(job);
}

void Scheduler::ReviewStorageLimits() {
  std::vector<std::string> held;
  {
    absl::MutexLock lock(&mutex_);
    held = queue_.HeldUsers();
  }
  for (const std::string& owner : held) {
    const absl::StatusOr<storage::Usage> usage = database_.Fetch(
        [&](storage::Connection& connection) { return storage::LoadUsage(connection, owner); });
    if (!usage.ok() || usage->stored_bytes >= options_.max_storage_bytes) continue;
    absl::MutexLock lock(&mutex_);
    queue_.Hold(owner, false);
    WakeWorkers();
  }
}

void Scheduler::Stop() {
  absl::MutexLock lock(&mutex_);
  stopped_ = true;
  for (auto& [id, lease] : leases_) lease.signals->yield = true;
  work_may_fit_.SignalAll();
}

Scheduler::Load Scheduler::load() const {
  absl::MutexLock lock(&mutex_);
  return CurrentLoad();
}

Scheduler::Demand Scheduler::demand(int64_t memory_bytes) const {
  absl::MutexLock lock(&mutex_);
  if (!MayGrant()) return {};
  const auto [units, largest] = queue_.RunnableUnitsAndLargest(memory_bytes);
  return {units, largest};
}

Scheduler::Activity Scheduler::ActivityOf(int64_t job) const {
  std::string disk_problem = disk_.Problem();
  absl::MutexLock lock(&mutex_);
  const std::optional<FairQueue::JobView> view = queue_.View(job);
  // The caller saw it active, so it has ended this very moment.
  if (!view) return {.running = true};
  if (!disk_problem.empty()) return {view->running, false, std::move(disk_problem)};
  const bool takes_turns = !view->held && view->outranked_by == 0 &&
                           absl::Now() - jobs_.at(job).last_slice_end < kRunningAfterSlice;
  if (view->running > 0 || takes_turns) return {view->running, true, ""};
  return {0, false, WhyWaiting(*view)};
}

void Scheduler::Remove(int64_t job) {
  if (jobs_.erase(job) == 0) return;
  queue_.RemoveJob(job);
  for (auto& [id, lease] : leases_) {
    if (lease.grant.key.job == job) lease.signals->abort = true;
  }
}

// Slices may be long, and a new job should not have to wait one out.
void Scheduler::PreemptFor(int64_t job) {
  const std::optional<FairQueue::JobView> view = queue_.View(job);
  if (!view || view->running > 0) return;
  const auto fits = [&](int64_t bytes) { return view->smallest_bytes <= bytes; };
  for (const auto& [id, worker] : workers_) {
    const MemoryPool& pool = worker->pool;
    if (worker->options.threads > 0 && HasFreeThread(*worker) && fits(pool.total - pool.used))
      return;
  }
  if (local_->options.threads > 0 && PreemptAnalysis(view->owner, /*own_too=*/false)) return;
  // The oldest slice that will do has the most work to set against its checkpoint.
  for (auto& [id, lease] : leases_) {
    const MemoryPool& pool = lease.worker->pool;
    if (!fits(pool.total) || !queue_.Outranks(job, lease.grant)) continue;
    if (lease.signals->yield.exchange(true)) continue;
    if (fits(pool.total - pool.used + lease.grant.pool_bytes)) return;
  }
}

void Scheduler::WakeWorkers() {
  if (queue_.waiting_units() > 0 || !analyses_.empty() || lent_bytes_ > 0)
    work_may_fit_.SignalAll();
}

Scheduler::Load Scheduler::CurrentLoad() const {
  Load load = totals_;
  load.running_units = leases_.size();
  load.active_jobs = jobs_.size();
  load.queued_units = queue_.waiting_units();
  for (const auto& [id, worker] : workers_) {
    if (worker->options.threads == 0) continue;
    load.threads += worker->options.threads;
    load.memory_bytes += worker->pool.total;
    // A loan that waits for room is not in use yet.
    load.used_memory_bytes += std::min(worker->pool.used, worker->pool.total);
    load.largest_memory_bytes = std::max(load.largest_memory_bytes, worker->pool.total);
  }
  return load;
}

std::string Scheduler::WhyWaiting(const FairQueue::JobView& job) const {
  if (job.held) {
    return absl::StrCat(job.owner, " has reached the storage limit of ",
                        FormatBytes(options_.max_storage_bytes), "; delete jobs to go on");
  }
  const Load load = CurrentLoad();
  if (load.threads == 0) return "waiting for a worker: the server has no threads of its own";
  const std::string need = "a run needs " + FormatBytes(job.smallest_bytes);
  if (job.smallest_bytes > load.largest_memory_bytes) {
    return absl::StrCat("waiting for a worker with more memory: ", need, ", and the largest has ",
                        FormatBytes(load.largest_memory_bytes));
  }
  if (job.waits_for_memory) {
    return absl::StrCat("waiting for memory: ", need, ", and ", FormatBytes(load.used_memory_bytes),
                        " of ", FormatBytes(load.memory_bytes), " is in use");
  }
  if (job.outranked_by != 0) {
    return absl::StrCat("waiting behind job ", job.outranked_by, ", which has a higher priority");
  }
  return absl::StrCat("waiting for its turn: ", load.running_units + turns_, " of ", load.threads,
                      " threads are busy");
}

}  // namespace wolff::server
