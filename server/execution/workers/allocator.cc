#include "server/execution/workers/allocator.h"

#include <algorithm>
#include <utility>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/byte_size.h"
#include "server/auth/token.h"
#include "server/base/log.h"

namespace wolff::server {
namespace {

constexpr std::string_view kAllocationTokenPrefix = "slurm-";
constexpr absl::Duration kAllocatorTick = absl::Milliseconds(200);
// Work must have waited this long, so that the threads at hand have had their chance at it.
constexpr absl::Duration kWaitBeforeSubmitting = absl::Milliseconds(1500);
// A running allocation whose worker is out of touch for this long is given back.
constexpr absl::Duration kLongestAbsence = absl::Minutes(5);
constexpr absl::Duration kLongestBackoff = absl::Minutes(10);
constexpr int kSubmissionsPerTick = 4;

std::string Fingerprint(std::string_view token) { return absl::BytesToHexString(HashToken(token)); }

}  // namespace

Allocator::Allocator(Scheduler& scheduler, Roster& roster, const SlurmOptions& options)
    : scheduler_(scheduler), roster_(roster), options_(options) {}

void Allocator::Stop() {
  if (!thread_.joinable()) return;
  stop_.Notify();
  thread_.join();
}

void Allocator::Start(SlurmContact contact) {
  thread_ = std::thread([this, slurm = Slurm(options_, std::move(contact), stop_)] {
    do {
      Tick(slurm);
      Publish();
    } while (!stop_.WaitForNotificationWithTimeout(kAllocatorTick));
  });
}

bool Allocator::IsAllocationToken(std::string_view token) {
  return token.starts_with(kAllocationTokenPrefix);
}

// No user's name has a colon.
std::string Allocator::CredentialOf(const std::string& job_id) { return "slurm:" + job_id; }

absl::StatusOr<std::string> Allocator::Authenticate(std::string_view token) const {
  const std::string hash = Fingerprint(token);
  absl::MutexLock lock(&mutex_);
  if (const auto found = job_ids_.find(hash); found != job_ids_.end()) {
    return CredentialOf(found->second);
  }
  if (!tokens_known_) return absl::UnavailableError("the server has yet to hear from Slurm");
  return absl::UnauthenticatedError("the allocation of this token has ended");
}

Allocator::Report Allocator::report() const {
  absl::MutexLock lock(&mutex_);
  return report_;
}

void Allocator::Tick(const Slurm& slurm) {
  if (absl::Now() >= next_poll_ && (!complete_ || !allocations_.empty())) Poll(slurm);
  const Workers workers = NoteWorkers();
  const Scheduler::Demand demand = scheduler_.demand(worker_memory_bytes_);
  const absl::Time now = absl::Now();
  (demand.units > 0 ? last_demand_ : last_without_demand_) = now;
  problems_["memory"] =
      demand.largest_memory_bytes <= worker_memory_bytes_
          ? ""
          : absl::StrCat("a waiting run needs ", FormatBytes(demand.largest_memory_bytes),
                         ", but an allocation has room for ", FormatBytes(worker_memory_bytes_),
                         "; raise slurm_memory");
  ReleaseUnneeded(slurm, workers);

  // Without sight of its allocations, the server could go on submitting them without end.
  if (now - last_without_demand_ < kWaitBeforeSubmitting || !problems_["unlisted"].empty()) return;
  for (int i = 0;
       i < kSubmissionsPerTick && complete_ && absl::Now() >= next_submission_ &&
       std::ssize(allocations_) < options_.max_allocations && SpareThreads(workers) < demand.units;
       ++i) {
    Submit(slurm);
  }
}

// Returns the connected workers, by their credential.
Allocator::Workers Allocator::NoteWorkers() {
  Workers latest;
  for (WorkerStatus& worker : roster_.List()) {
    WorkerStatus& entry = latest[worker.key.credential];
    if (worker.last_seen > entry.last_seen) entry = std::move(worker);
  }
  for (auto& [id, allocation] : allocations_) {
    const auto found = latest.find(CredentialOf(id));
    if (found == latest.end()) continue;
    allocation.last_alive = std::max(allocation.last_alive, found->second.last_seen);
    worker_memory_bytes_ = found->second.memory_bytes;
    if (std::exchange(allocation.proven, true) || allocation.unlisted) continue;
    failures_in_a_row_ = 0;
    next_submission_ = absl::InfinitePast();
    problems_.erase("start");
  }
  std::erase_if(latest, [](const auto& entry) {
    return entry.second.presence != WorkerStatus::Presence::kConnected;
  });
  return latest;
}

void Allocator::Poll(const Slurm& slurm) {
  const absl::StatusOr<std::vector<SlurmJob>> jobs = slurm.List();
  next_poll_ = absl::Now() + absl::Seconds(options_.poll_seconds);
  const std::string problem(jobs.status().message());
  if (std::exchange(problems_["squeue"], problem) != problem && !jobs.ok()) {
    Log(LogLevel::kError, "squeue failed", {{"cause", problem}});
  }
  if (!jobs.ok()) return;

  NoteWorkers();
  std::map<std::string, Allocation> gone = std::exchange(allocations_, {});
  for (const SlurmJob& job : *jobs) {
    const auto known = gone.find(job.id);
    if (known != gone.end()) {
      known->second.job = job;
      known->second.listed = true;
      known->second.unlisted = false;
    }
    if (job.ended()) continue;
    if (known == gone.end()) {
      Log(LogLevel::kInfo, "allocation found", {{"slurm_job", job.id}});
      allocations_[job.id] = {
          .job = job, .last_alive = absl::Now(), .proven = true, .listed = true};
    } else {
      allocations_.insert(gone.extract(known));
    }
    Allocation& allocation = allocations_[job.id];
    if (!job.running()) allocation.last_alive = absl::Now();
    // If scancel failed, this has it tried again.
    allocation.cancelled = job.state == "COMPLETING";
  }
  complete_ = true;

  NoteHolds();

  std::string failure;
  problems_.erase("unlisted");
  for (auto& [id, allocation] : gone) {
    const SlurmJob& job = allocation.job;
    // It counts until it has been cancelled, as it is once its worker is idle or long out of touch.
    if (!allocation.listed && !allocation.cancelled) {
      problems_["unlisted"] =
          absl::StrCat("squeue does not show Slurm job ", id, ", so no more are submitted; check ",
                       "slurm_sbatch_options, and any wrapper of sbatch that renames jobs or sends "
                       "them elsewhere");
      if (!std::exchange(allocation.unlisted, true)) NoteFailure(problems_["unlisted"]);
      allocations_[id] = allocation;
      continue;
    }
    Log(LogLevel::kInfo, "allocation ended", {{"slurm_job", id}, {"state", job.state}});
    roster_.Dismiss(CredentialOf(id));
    if (allocation.proven) continue;
    failure =
        absl::StrCat("Slurm job ", id, " ended as ", job.state, " ", job.place,
                     " before its worker reached the server; check slurm_program and "
                     "slurm_address, and add --output=FILE to slurm_sbatch_options for its log");
  }
  if (!failure.empty()) NoteFailure(problems_["start"] = failure);
}

void Allocator::NoteHolds() {
  for (auto& [id, allocation] : allocations_) {
    const SlurmJob& job = allocation.job;
    if (std::exchange(allocation.held, job.held()) || !job.held()) continue;
    allocation.proven = true;
    NoteFailure(problems_["start"] = absl::StrCat("Slurm job ", id, " was held ", job.place,
                                                  ", so another takes its place"));
  }
}

void Allocator::ReleaseUnneeded(const Slurm& slurm, const Workers& workers) {
  const absl::Time now = absl::Now();
  const absl::Duration idle = absl::Seconds(options_.idle_seconds);
  std::vector<std::string> unneeded;
  for (auto& [id, allocation] : allocations_) {
    if (allocation.cancelled) continue;
    const auto worker = workers.find(CredentialOf(id));
    const bool connected = worker != workers.end();
    const bool unused = connected
                            ? worker->second.leases == 0 && now - worker->second.last_busy > idle
                            : now - last_demand_ > idle;
    const bool absent = !connected && complete_ && now - allocation.last_alive > kLongestAbsence;
    const bool stuck = allocation.job.held() && !allocation.job.held_by_a_person();
    if (!unused && !absent && !stuck) continue;
    allocation.cancelled = true;
    allocation.proven |= unused;
    unneeded.push_back(id);
  }
  if (unneeded.empty()) return;
  const absl::Status status = slurm.Cancel(unneeded);
  Log(status.ok() ? LogLevel::kInfo : LogLevel::kError,
      status.ok() ? "allocations released" : "scancel failed",
      {{"count", unneeded.size()}, {"cause", status}});
}

// A worker that is partly busy, while chains wait, has run out of memory.
int64_t Allocator::SpareThreads(const Workers& workers) const {
  int64_t spare = 0;
  for (const auto& [id, allocation] : allocations_) {
    const auto worker = workers.find(CredentialOf(id));
    if (allocation.cancelled || allocation.job.held()) continue;
    if (worker == workers.end()) {
      spare += options_.cpus;
    } else if (worker->second.leases == 0) {
      spare += worker->second.threads;
    }
  }
  return spare;
}

void Allocator::Submit(const Slurm& slurm) {
  const std::string token = std::string(kAllocationTokenPrefix) + NewSecret();
  const std::string hash = Fingerprint(token);
  // The worker may call before sbatch returns, and a failed sbatch may still have made a job.
  complete_ = false;
  Publish();
  const absl::StatusOr<std::string> id = slurm.Submit(token, hash);
  problems_["sbatch"] = std::string(id.status().message());
  if (!id.ok()) return NoteFailure(problems_["sbatch"]);
  Log(LogLevel::kInfo, "allocation submitted", {{"slurm_job", *id}});
  allocations_[*id] = {.job = {*id, "PENDING", hash, ""}, .last_alive = absl::Now()};
  complete_ = true;
  // After a failure, one allocation shows whether the trouble is over.
  if (failures_in_a_row_ > 0) next_submission_ = absl::Now() + Backoff();
}

absl::Duration Allocator::Backoff() const {
  return std::min(kLongestBackoff,
                  absl::Seconds(options_.poll_seconds) * (1 << std::min(failures_in_a_row_, 20)));
}

void Allocator::NoteFailure(const std::string& cause) {
  ++failures_;
  ++failures_in_a_row_;
  next_submission_ = absl::Now() + Backoff();
  Log(LogLevel::kError, "allocation failed",
      {{"cause", cause}, {"retry_seconds", absl::ToDoubleSeconds(Backoff())}});
}

void Allocator::Publish() {
  Report report = {.failures = failures_};
  for (const auto& [source, problem] : problems_) {
    if (!problem.empty())
      absl::StrAppend(&report.problem, report.problem.empty() ? "" : "\n", problem);
  }
  std::map<std::string, std::string> job_ids;
  for (const auto& [id, allocation] : allocations_) {
    report.jobs.push_back(allocation.job);
    job_ids[allocation.job.comment] = id;
  }
  absl::MutexLock lock(&mutex_);
  report_ = std::move(report);
  job_ids_ = std::move(job_ids);
  tokens_known_ = complete_;
}

}  // namespace wolff::server
