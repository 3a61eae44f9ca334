#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "server/execution/jobs/unit_span.h"

namespace wolff::server {

// The memory that a unit needs.
struct MemoryNeed {
  // It must have its machine to itself.
  bool alone = false;
  int64_t bytes = 0;

  friend auto operator<=>(const MemoryNeed&, const MemoryNeed&) = default;
};

// A job's turn came when its unit did not fit.
struct MemoryClaim {
  // Older claims have lower ones.
  int64_t serial = 0;
  int64_t job = 0;
  MemoryNeed need;
};

// The memory of one machine, which its threads share.
struct MemoryPool {
  int64_t total = 0;
  int64_t used = 0;
  // The claim that the pool is making room for. Units admitted since then must leave it that
  // room, so it waits no longer than the slices that were already running.
  std::optional<MemoryClaim> reservation;
  int64_t admitted_since = 0;
};

// Decides which unit runs next. Users share the threads equally. A user's jobs go by priority,
// and share equally at the same priority. A job's largest units go first. Not thread-safe.
class FairQueue {
 public:
  // A unit that was taken, until it is given to Finish.
  struct Grant {
    storage::UnitKey key;
    int64_t epoch = 0;
    std::string owner;
    int priority = 0;
    MemoryNeed need;
    int64_t pool_bytes = 0;
    // Of the reservation that it was admitted under, if any.
    int64_t reservation_serial = 0;
  };

  struct JobView {
    std::string owner;
    bool held = false;
    int running = 0;
    // The least that any of its waiting units needs.
    int64_t smallest_bytes = 0;
    bool waits_for_memory = false;
    // A job of the same owner that waits with a higher priority, or 0.
    int64_t outranked_by = 0;
  };

  // Replaces the job, if it is there. Its units come by Push.
  void AddJob(int64_t id, int64_t epoch, const std::string& owner, int priority);
  void RemoveJob(int64_t id);
  void SetPriority(int64_t id, int priority);
  // A held user's units are not taken.
  void Hold(const std::string& owner, bool held) { users_[owner].held = held; }

  // The unit goes ahead of its job's others of the same need. Ignored if the epoch is not the
  // job's.
  void Push(storage::UnitKey key, int64_t epoch, MemoryNeed need) {
    Push(UnitSpan{key}, epoch, need);
  }
  void Push(UnitSpan units, int64_t epoch, MemoryNeed need);
  std::optional<Grant> Take(MemoryPool& pool);
  // Takes the unit of a finished grant, if that is what Take would take.
  std::optional<Grant> TakeAgain(const Grant& finished, MemoryPool& pool);
  // Frees the unit's memory, and charges its user and job.
  void Finish(const Grant& grant, MemoryPool& pool, double seconds);

  // For a user's other work, which takes a thread in turns. Arrive comes before the first.
  void Arrive(const std::string& owner);
  void StartTurn(const std::string& owner) { users_[owner].share.Start(users_clock_); }
  void EndTurn(const std::string& owner, double seconds) { users_[owner].share.Stop(seconds); }
  // The threads that a user has, and then the time that they have had. The lowest goes next.
  std::pair<int, double> Standing(const std::string& owner) const;
  // Of the unit that Take would take.
  std::optional<std::string> NextOwner(MemoryPool& pool);

  // Whether the waiting job has a better claim to the grant's thread.
  bool Outranks(int64_t id, const Grant& grant) const;
  std::optional<JobView> View(int64_t id) const;
  std::vector<std::string> HeldUsers() const;
  int64_t waiting_units() const { return waiting_units_; }
  // Of the users who are not held: the waiting units that need at most `most_bytes`, and the most
  // that any waiting unit needs.
  std::pair<int64_t, int64_t> RunnableUnitsAndLargest(int64_t most_bytes) const;

 private:
  // Start-time fair queueing: `clock` counts the seconds received, and the lowest goes next.
  struct Share {
    int running = 0;
    double clock = 0;
    // Idleness earns no credit: at its first turn, a newcomer's clock moves up to its rivals'.
    bool newcomer = true;

    void Start(double& rivals_clock);
    void Stop(double seconds);
  };
  using Rank = std::tuple<int, int, double, int64_t>;
  struct Stack {
    std::vector<UnitSpan> spans;
    int64_t units = 0;
  };
  struct Job {
    int64_t id = 0;
    int64_t epoch = 0;
    std::string owner;
    int priority = 0;
    Share share;
    // None is empty.
    std::map<MemoryNeed, Stack, std::greater<>> waiting;
    bool waits_for_memory = false;

    Rank rank() const { return {-priority, share.running, share.clock, id}; }
  };
  struct User {
    Share share;
    double jobs_clock = 0;
    bool held = false;
    // One at a time, so that users take turns at memory too.
    std::optional<MemoryClaim> claim;
    // The jobs that have waiting units.
    std::map<Rank, Job*> line;
  };

  struct Choice {
    Job* job;
    MemoryNeed need;
  };

  Job* Find(int64_t id, int64_t epoch);
  void LeaveLine(const Job& job);
  void JoinLine(Job& job);
  std::vector<User*> UsersInTurn();
  bool Stands(const MemoryClaim& claim, const User& user) const;
  void UpdateReservation(MemoryPool& pool);
  std::optional<Choice> Choose(MemoryPool& pool);
  std::optional<Choice> ChooseFrom(Job& job, MemoryPool& pool);
  Grant Start(Job& job, MemoryNeed need, MemoryPool& pool);

  std::map<int64_t, Job> jobs_;
  std::map<std::string, User> users_;
  double users_clock_ = 0;
  int64_t waiting_units_ = 0;
  int64_t claims_ = 0;
};

}  // namespace wolff::server
