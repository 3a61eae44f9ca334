#pragma once

#include <functional>

namespace wolff {

// Threads that a caller lends to an ensemble. No series depends on how many there are.
class Executor {
 public:
  virtual ~Executor() = default;
  // Calls work(0) to work(count - 1), in any order and on any threads, and returns when all have
  // returned. The calls may be as short as some microseconds.
  virtual void ForEach(int count, const std::function<void(int)>& work) = 0;
};

// With no executor, the caller's thread does it all.
inline void ForEachOn(Executor* executor, int count, const std::function<void(int)>& work) {
  if (executor != nullptr && count > 1) return executor->ForEach(count, work);
  for (int i = 0; i < count; ++i) work(i);
}

}  // namespace wolff
