#include "server/execution/workers/roster.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "common/byte_size.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/base/version.h"
#include "server/execution/workers/wire.h"

namespace wolff::server {
namespace {

using Presence = WorkerStatus::Presence;

constexpr int64_t kMaxWorkerMemoryBytes = int64_t{1} << 46;
constexpr size_t kMaxMembers = 20'000;
constexpr absl::Duration kRememberGone = absl::Minutes(5);
// A unit that takes down every worker it meets must not go round the cluster for ever.
constexpr int kMaxLossesInARow = 5;
// A small cluster answers a cancel quickly; a large one sends no more heartbeats than this.
constexpr double kShortestHeartbeatSeconds = 0.25;
constexpr double kHeartbeatsPerSecond = 1000;

absl::Status CheckWorker(const v1::HeartbeatRequest& request) {
  if (request.version() != ProgramVersion()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the worker is version ", JsonString(Abbreviate(request.version(), 40)),
        ", but the server is version ", ProgramVersion(), "; install the same wolffd on both"));
  }
  if (request.revision() != kWorkerProtocolRevision) {
    return absl::FailedPreconditionError(
        "the worker is another build than the server; install the same wolffd on both");
  }
  if (request.threads() < 1 || request.threads() > kMaxWorkerThreads) {
    return absl::InvalidArgumentError(
        absl::StrCat("threads: must be from 1 to ", kMaxWorkerThreads));
  }
  if (request.memory_bytes() < 1 || request.memory_bytes() > kMaxWorkerMemoryBytes) {
    return absl::InvalidArgumentError("memory: must be positive, and at most " +
                                      FormatBytes(kMaxWorkerMemoryBytes));
  }
  return absl::OkStatus();
}

absl::Status NotHeld() {
  return absl::AbortedError("the lease has ended, or is not this worker's");
}

}  // namespace

Roster::Roster(Scheduler& scheduler, const ClusterOptions& options)
    : scheduler_(scheduler),
      slice_seconds_(options.slice_seconds),
      timeout_(absl::Seconds(options.timeout_seconds)) {}

absl::StatusOr<v1::HeartbeatResponse> Roster::Heartbeat(const WorkerKey& key,
                                                        const v1::HeartbeatRequest& request) {
  if (const absl::Status status = CheckWorker(request); !status.ok()) {
    Log(LogLevel::kWarning, "worker refused", {{"worker", key.credential}, {"cause", status}});
    return status;
  }
  v1::HeartbeatResponse response;
  response.set_revision(kWorkerProtocolRevision);
  absl::MutexLock lock(&mutex_);
  Member* member = Connected(key);
  if (request.leaving()) {
    if (member != nullptr) Remove(*member, Presence::kLeft);
    return response;
  }
  if (member == nullptr && members_.size() >= kMaxMembers) {
    return absl::ResourceExhaustedError(absl::StrCat("the limit is ", kMaxMembers, " workers"));
  }
  if (member == nullptr) member = &Join(key, request);

  member->status.last_seen = absl::Now();
  for (const uint64_t lease : request.leases()) {
    Held* held = Find(key, lease);
    if (held != nullptr) held->last_mentioned = member->status.last_seen;
    if (held == nullptr || held->signals->abort) {
      response.add_abort(lease);
    } else if (held->signals->yield) {
      response.add_yield(lease);
    }
  }
  response.set_work_waiting(work_waiting_);
  response.set_interval_seconds(
      std::min(std::max(kShortestHeartbeatSeconds, members_.size() / kHeartbeatsPerSecond),
               absl::ToDoubleSeconds(timeout_) / 4));
  return response;
}

std::optional<Lease> Roster::Take(const WorkerKey& key) {
  Scheduler::WorkerId id = 0;
  {
    absl::MutexLock lock(&mutex_);
    const Member* member = Connected(key);
    if (member == nullptr || std::ssize(member->leases) >= member->status.threads) {
      return std::nullopt;
    }
    id = member->id;
  }
  std::optional<Lease> lease = scheduler_.Acquire(id, absl::ZeroDuration());
  absl::MutexLock lock(&mutex_);
  Hold(key, lease);
  return lease;
}

absl::StatusOr<std::shared_ptr<const v1::JobSpec>> Roster::SpecOf(const WorkerKey& key,
                                                                  uint64_t lease) {
  absl::MutexLock lock(&mutex_);
  if (const Held* held = Find(key, lease)) return held->spec;
  return NotHeld();
}

absl::Status Roster::Admit(const WorkerKey& key, uint64_t lease, int64_t bytes) {
  absl::MutexLock lock(&mutex_);
  if (Find(key, lease) == nullptr) {
    ++totals_.refused_commits;
    return NotHeld();
  }
  if (bytes >= 0 && bytes <= Connected(key)->status.memory_bytes) return absl::OkStatus();
  return absl::InvalidArgumentError("bytes: a slice cannot be larger than its worker's memory");
}

absl::StatusOr<std::optional<Lease>> Roster::Commit(const WorkerKey& key, uint64_t lease,
                                                    SliceResult result, bool renew) {
  const int64_t bytes = result.bytes();
  storage::UnitKey unit;
  {
    absl::MutexLock lock(&mutex_);
    Held* held = Find(key, lease);
    if (held == nullptr || std::exchange(held->committing, true)) {
      ++totals_.refused_commits;
      return NotHeld();
    }
    unit = held->unit;
  }
  absl::StatusOr<std::optional<Lease>> next = scheduler_.Commit(lease, std::move(result), renew);

  absl::MutexLock lock(&mutex_);
  if (Member* member = Connected(key)) {
    member->leases.erase(lease);
    member->status.last_busy = absl::Now();
    member->status.committed_slices += next.ok();
  }
  if (!next.ok()) return next;
  ++totals_.commits;
  totals_.committed_bytes += bytes;
  losses_.erase(unit);
  Hold(key, *next);
  return next;
}

std::shared_ptr<void> Roster::WhileConnected(const WorkerKey& key, std::function<void()> cancel) {
  absl::MutexLock lock(&mutex_);
  if (Connected(key) == nullptr) cancel();
  return {this, [this, entry = transfers_.emplace(key, std::move(cancel))](void*) {
            absl::MutexLock later_lock(&mutex_);
            transfers_.erase(entry);
          }};
}

void Roster::Expire() {
  const bool work_waiting = scheduler_.demand().units > 0;
  const absl::Time now = absl::Now();
  absl::MutexLock lock(&mutex_);
  work_waiting_ = work_waiting;
  for (auto& keyed : members_) {
    Member& member = keyed.second;
    if (now - member.status.last_seen > timeout_) Remove(member, Presence::kLost);
    // Such a lease was lost on its way to the worker, or its commit on the way back.
    std::erase_if(member.leases, [&](const auto& entry) {
      const bool forgotten = member.status.last_seen - entry.second.last_mentioned > timeout_;
      if (forgotten) scheduler_.Release(entry.first);
      return forgotten;
    });
  }
  std::erase_if(members_, [&](const auto& entry) {
    return now - entry.second.status.last_seen > timeout_ + kRememberGone;
  });
}

void Roster::Dismiss(const std::string& credential) {
  absl::MutexLock lock(&mutex_);
  for (auto entry = members_.lower_bound({credential, 0});
       entry != members_.end() && entry->first.credential == credential; ++entry) {
    Remove(entry->second, Presence::kLost);
  }
}

std::vector<WorkerStatus> Roster::List() const {
  absl::MutexLock lock(&mutex_);
  std::vector<WorkerStatus> list;
  list.reserve(members_.size());
  for (const auto& [key, member] : members_) {
    list.push_back(member.status);
    list.back().leases = member.leases.size();
  }
  return list;
}

Roster::Totals Roster::totals() const {
  absl::MutexLock lock(&mutex_);
  return totals_;
}

Roster::Member* Roster::Connected(const WorkerKey& key) {
  const auto found = members_.find(key);
  if (found == members_.end()) return nullptr;
  return found->second.status.presence == Presence::kConnected ? &found->second : nullptr;
}

Roster::Member& Roster::Join(const WorkerKey& key, const v1::HeartbeatRequest& request) {
  Member& member = members_[key];
  member.id = scheduler_.AddWorker({request.threads(), request.memory_bytes(), slice_seconds_});
  member.status = {.key = key,
                   .host = Abbreviate(request.host(), 64),
                   .threads = request.threads(),
                   .memory_bytes = request.memory_bytes(),
                   .committed_slices = member.status.committed_slices,
                   .last_busy = absl::Now()};
  Log(LogLevel::kInfo, "worker joined",
      {{"worker", key.credential}, {"host", member.status.host}, {"threads", request.threads()}});
  return member;
}

void Roster::Remove(Member& member, Presence presence) {
  if (member.status.presence != Presence::kConnected) return;
  const bool lost = presence == Presence::kLost;
  member.status.presence = presence;
  totals_.lost_workers += lost;
  Log(lost ? LogLevel::kWarning : LogLevel::kInfo, lost ? "worker lost" : "worker left",
      {{"worker", member.status.key.credential}, {"host", member.status.host}});
  for (const auto& [lease, held] : std::exchange(member.leases, {})) {
    if (!lost || ++losses_[held.unit] < kMaxLossesInARow) continue;
    losses_.erase(held.unit);
    const absl::Status blame = absl::InternalError(absl::StrCat(
        kMaxLossesInARow, " workers in a row died while running it; `wolff resume` tries again"));
    scheduler_.Commit(lease, {.status = blame}, /*renew=*/false).IgnoreError();
  }
  scheduler_.RemoveWorker(member.id);
  const auto [first, last] = transfers_.equal_range(member.status.key);
  std::for_each(first, last, [](const auto& transfer) { transfer.second(); });
}

Roster::Held* Roster::Find(const WorkerKey& key, uint64_t lease) {
  Member* member = Connected(key);
  if (member == nullptr) return nullptr;
  const auto found = member->leases.find(lease);
  return found == member->leases.end() ? nullptr : &found->second;
}

void Roster::Hold(const WorkerKey& key, std::optional<Lease>& lease) {
  if (!lease) return;
  if (Member* member = Connected(key)) {
    member->leases[lease->id] = {lease->task.key, lease->task.spec, lease->signals, absl::Now()};
    return;
  }
  scheduler_.Release(lease->id);
  lease.reset();
}

}  // namespace wolff::server
