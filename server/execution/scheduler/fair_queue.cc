#include "server/execution/scheduler/fair_queue.h"

#include <algorithm>

namespace wolff::server {
namespace {

// How far one that always has work may fall behind, and still be paid back.
constexpr double kMaxCreditSeconds = 30;

int64_t BytesOnPool(MemoryNeed need, const MemoryPool& pool) {
  return need.alone ? std::max(need.bytes, pool.total) : need.bytes;
}

int64_t RoomForNewcomers(const MemoryPool& pool) {
  const int64_t free = pool.total - pool.used;
  if (!pool.reservation) return free;
  return std::min(free,
                  pool.total - BytesOnPool(pool.reservation->need, pool) - pool.admitted_since);
}

}  // namespace

void FairQueue::Share::Start(double& rivals_clock) {
  ++running;
  rivals_clock = std::max(clock, rivals_clock);
  clock = std::max(clock, rivals_clock - (newcomer ? 0 : kMaxCreditSeconds));
  newcomer = false;
}

void FairQueue::Share::Stop(double seconds) {
  --running;
  clock += seconds;
}

void FairQueue::AddJob(int64_t id, int64_t epoch, const std::string& owner, int priority) {
  RemoveJob(id);
  Arrive(owner);
  jobs_[id] = {.id = id, .epoch = epoch, .owner = owner, .priority = priority};
}

void FairQueue::RemoveJob(int64_t id) {
  const auto found = jobs_.find(id);
  if (found == jobs_.end()) return;
  const Job& job = found->second;
  LeaveLine(job);
  for (const auto& [need, stack] : job.waiting) waiting_units_ -= stack.units;
  jobs_.erase(found);
}

void FairQueue::SetPriority(int64_t id, int priority) {
  const auto found = jobs_.find(id);
  if (found == jobs_.end()) return;
  LeaveLine(found->second);
  found->second.priority = priority;
  JoinLine(found->second);
}

void FairQueue::Push(UnitSpan units, int64_t epoch, MemoryNeed need) {
  Job* job = Find(units.first.job, epoch);
  if (job == nullptr) return;
  Stack& stack = job->waiting[need];
  stack.spans.push_back(units);
  stack.units += units.count;
  waiting_units_ += units.count;
  JoinLine(*job);
}

std::optional<FairQueue::Grant> FairQueue::Take(MemoryPool& pool) {
  const std::optional<Choice> choice = Choose(pool);
  if (!choice) return std::nullopt;
  return Start(*choice->job, choice->need, pool);
}

std::optional<FairQueue::Grant> FairQueue::TakeAgain(const Grant& finished, MemoryPool& pool) {
  const std::optional<Choice> choice = Choose(pool);
  if (!choice || choice->job != Find(finished.key.job, finished.epoch) ||
      choice->job->waiting[choice->need].spans.back().first != finished.key) {
    return std::nullopt;
  }
  return Start(*choice->job, choice->need, pool);
}

void FairQueue::Finish(const Grant& grant, MemoryPool& pool, double seconds) {
  pool.used -= grant.pool_bytes;
  if (pool.reservation && pool.reservation->serial == grant.reservation_serial) {
    pool.admitted_since -= grant.pool_bytes;
  }
  users_[grant.owner].share.Stop(seconds);
  Job* job = Find(grant.key.job, grant.epoch);
  if (job == nullptr) return;
  LeaveLine(*job);
  job->share.Stop(seconds);
  JoinLine(*job);
}

void FairQueue::Arrive(const std::string& owner) {
  User& user = users_[owner];
  if (user.share.running == 0 && user.line.empty()) user.share.newcomer = true;
}

std::pair<int, double> FairQueue::Standing(const std::string& owner) const {
  const Share& share = users_.at(owner).share;
  return {share.running, share.clock};
}

std::optional<std::string> FairQueue::NextOwner(MemoryPool& pool) {
  const std::optional<Choice> choice = Choose(pool);
  return choice ? std::optional(choice->job->owner) : std::nullopt;
}

bool FairQueue::Outranks(int64_t id, const Grant& grant) const {
  const auto found = jobs_.find(id);
  if (found == jobs_.end() || id == grant.key.job) return false;
  const Job& job = found->second;
  const User& user = users_.at(job.owner);
  if (user.held || job.waiting.empty()) return false;
  if (job.owner == grant.owner) return job.priority >= grant.priority;
  return user.share.running < users_.at(grant.owner).share.running;
}

std::optional<FairQueue::JobView> FairQueue::View(int64_t id) const {
  const auto found = jobs_.find(id);
  if (found == jobs_.end()) return std::nullopt;
  const Job& job = found->second;
  JobView view = {.owner = job.owner,
                  .held = users_.at(job.owner).held,
                  .running = job.share.running,
                  .waits_for_memory = job.waits_for_memory};
  if (job.waiting.empty()) return view;
  view.smallest_bytes = job.waiting.rbegin()->first.bytes;
  const Job& first = *users_.at(job.owner).line.begin()->second;
  if (first.priority > job.priority) view.outranked_by = first.id;
  return view;
}

std::vector<std::string> FairQueue::HeldUsers() const {
  std::vector<std::string> names;
  for (const auto& [name, user] : users_) {
    if (user.held) names.push_back(name);
  }
  return names;
}

std::pair<int64_t, int64_t> FairQueue::RunnableUnitsAndLargest(int64_t most_bytes) const {
  int64_t units = 0;
  int64_t largest = 0;
  for (const auto& [name, user] : users_) {
    if (user.held) continue;
    for (const auto& [rank, job] : user.line) {
      for (const auto& [need, stack] : job->waiting) {
        largest = std::max(largest, need.bytes);
        if (need.bytes <= most_bytes) units += stack.units;
      }
    }
  }
  return {units, largest};
}

FairQueue::Job* FairQueue::Find(int64_t id, int64_t epoch) {
  const auto found = jobs_.find(id);
  return found != jobs_.end() && found->second.epoch == epoch ? &found->second : nullptr;
}

void FairQueue::LeaveLine(const Job& job) { users_[job.owner].line.erase(job.rank()); }

void FairQueue::JoinLine(Job& job) {
  if (!job.waiting.empty()) users_[job.owner].line.emplace(job.rank(), &job);
}

std::vector<FairQueue::User*> FairQueue::UsersInTurn() {
  std::vector<User*> users;
  for (auto& [name, user] : users_) {
    if (!user.held && !user.line.empty()) users.push_back(&user);
  }
  std::sort(users.begin(), users.end(), [](const User* a, const User* b) {
    return std::pair(a->share.running, a->share.clock) <
           std::pair(b->share.running, b->share.clock);
  });
  return users;
}

bool FairQueue::Stands(const MemoryClaim& claim, const User& user) const {
  const auto found = jobs_.find(claim.job);
  if (found == jobs_.end() || user.held) return false;
  const Job& job = found->second;
  return job.waiting.contains(claim.need) && job.priority == user.line.begin()->second->priority;
}

// Keeps the pool's reservation while its claim stands, and else takes up the oldest that could fit.
void FairQueue::UpdateReservation(MemoryPool& pool) {
  std::optional<MemoryClaim> oldest;
  for (auto& [name, user] : users_) {
    if (user.claim && !Stands(*user.claim, user)) user.claim.reset();
    if (!user.claim || user.claim->need.bytes > pool.total) continue;
    if (pool.reservation && pool.reservation->serial == user.claim->serial) return;
    if (!oldest || user.claim->serial < oldest->serial) oldest = user.claim;
  }
  pool.reservation = oldest;
  pool.admitted_since = 0;
}

std::optional<FairQueue::Choice> FairQueue::Choose(MemoryPool& pool) {
  UpdateReservation(pool);
  if (pool.reservation && BytesOnPool(pool.reservation->need, pool) <= pool.total - pool.used) {
    return Choice{&jobs_.at(pool.reservation->job), pool.reservation->need};
  }
  for (User* user : UsersInTurn()) {
    for (const auto& [rank, job] : user->line) {
      if (std::optional<Choice> choice = ChooseFrom(*job, pool)) return choice;
    }
  }
  return std::nullopt;
}

std::optional<FairQueue::Choice> FairQueue::ChooseFrom(Job& job, MemoryPool& pool) {
  std::optional<MemoryClaim>& claim = users_[job.owner].claim;
  for (const auto& [need, units] : job.waiting) {
    const int64_t bytes = BytesOnPool(need, pool);
    if (bytes <= RoomForNewcomers(pool)) return Choice{&job, need};
    job.waits_for_memory = true;
    // A job that is running anyway is not starving, and should not keep threads idle.
    if (bytes > pool.total || job.share.running > 0) continue;
    if (!claim) {
      claim = {++claims_, job.id, need};
      UpdateReservation(pool);
    }
    if (claim && claim->job == job.id) break;
  }
  return std::nullopt;
}

FairQueue::Grant FairQueue::Start(Job& job, MemoryNeed need, MemoryPool& pool) {
  LeaveLine(job);
  Stack& stack = job.waiting[need];
  const storage::UnitKey key = stack.spans.back().TakeFirst();
  if (stack.spans.back().count == 0) stack.spans.pop_back();
  if (--stack.units == 0) job.waiting.erase(need);
  User& user = users_[job.owner];
  --waiting_units_;
  user.share.Start(users_clock_);
  job.share.Start(user.jobs_clock);
  job.waits_for_memory = false;
  JoinLine(job);

  Grant grant = {.key = key,
                 .epoch = job.epoch,
                 .owner = job.owner,
                 .priority = job.priority,
                 .need = need,
                 .pool_bytes = BytesOnPool(need, pool)};
  pool.used += grant.pool_bytes;
  if (user.claim && user.claim->job == job.id) user.claim.reset();
  if (pool.reservation) {
    pool.admitted_since += grant.pool_bytes;
    grant.reservation_serial = pool.reservation->serial;
  }
  return grant;
}

}  // namespace wolff::server
