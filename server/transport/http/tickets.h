#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/auth/token.h"

namespace wolff::server {

// Values that are handed to whoever shows their secret, for a limited time. Thread-safe.
template <typename Value>
class Tickets {
 public:
  // One more than this pushes out the same owner's oldest, and never another's.
  static constexpr int kMaxPerOwner = 100;

  explicit Tickets(absl::Duration lifetime) : lifetime_(lifetime) {}

  std::string Issue(const std::string& owner, Value value, absl::Time now) {
    absl::MutexLock lock(&mutex_);
    std::erase_if(entries_, [&](const auto& item) { return item.second.expiry <= now; });
    const auto rank = [&](const auto& item) {
      return item.second.owner == owner ? item.second.expiry : absl::InfiniteFuture();
    };
    const auto owned = [&](const auto& item) { return item.second.owner == owner; };
    if (std::ranges::count_if(entries_, owned) >= kMaxPerOwner) {
      entries_.erase(std::ranges::min_element(entries_, {}, rank));
    }
    return entries_.emplace(NewSecret(), Entry{owner, std::move(value), now + lifetime_})
        .first->first;
  }

  // Starts the ticket's lifetime afresh.
  std::optional<Value> Renew(const std::string& secret, absl::Time now) {
    absl::MutexLock lock(&mutex_);
    const auto found = entries_.find(secret);
    if (found == entries_.end() || found->second.expiry <= now) return std::nullopt;
    found->second.expiry = now + lifetime_;
    return found->second.value;
  }

  // Uses the ticket up.
  std::optional<Value> Take(const std::string& secret, absl::Time now) {
    absl::MutexLock lock(&mutex_);
    auto node = entries_.extract(secret);
    if (node.empty() || node.mapped().expiry <= now) return std::nullopt;
    return std::move(node.mapped().value);
  }

 private:
  struct Entry {
    std::string owner;
    Value value;
    absl::Time expiry;
  };

  const absl::Duration lifetime_;
  absl::Mutex mutex_;
  std::map<std::string, Entry> entries_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace wolff::server
