#pragma once

#include <cstdint>
#include <map>

#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"

namespace wolff::server {

// Wakes those who watch a job when its state changes. Thread-safe.
class JobEvents {
 public:
  class Subscription {
   public:
    Subscription(JobEvents& events, int64_t job) : events_(events) {
      absl::MutexLock lock(&events_.mutex_);
      entry_ = events_.changed_.emplace(job, false);
    }
    ~Subscription() {
      absl::MutexLock lock(&events_.mutex_);
      events_.changed_.erase(entry_);
    }
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;

    // Returns early if there has been a change since the last call.
    void Wait(absl::Duration timeout) {
      absl::MutexLock lock(&events_.mutex_);
      events_.mutex_.AwaitWithTimeout(absl::Condition(&entry_->second), timeout);
      entry_->second = false;
    }

   private:
    JobEvents& events_;
    std::multimap<int64_t, bool>::iterator entry_;
  };

  void Notify(int64_t job) {
    absl::MutexLock lock(&mutex_);
    for (auto [entry, end] = changed_.equal_range(job); entry != end; ++entry) entry->second = true;
  }

 private:
  absl::Mutex mutex_;
  std::multimap<int64_t, bool> changed_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace wolff::server
