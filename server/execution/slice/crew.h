#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "engine/run/executor.h"

namespace wolff::server {

// Helps one computing thread with as many others as its pool has idle, and gives them back as soon
// as the pool has other work. Only that one thread may call it.
class Crew final : public Executor {
 public:
  // `idle` counts the pool's threads that neither compute nor are stood in for. It may be negative
  // for a moment.
  explicit Crew(std::atomic<int>& idle) : idle_(idle) {}
  ~Crew() override { Dismiss(); }
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  // An exception from `work` comes out here.
  void ForEach(int count, const std::function<void(int)>& work) override;
  // Ends the helpers, and returns their CPU seconds.
  double Dismiss();

 private:
  struct alignas(64) Helper {
    // The rounds that it has been given, and those that it has done.
    std::atomic<uint32_t> given = 0;
    std::atomic<uint32_t> done = 0;
    std::exception_ptr failure;
    double cpu_seconds = 0;
    std::thread thread;
  };

  void Recruit(int wanted);
  void Serve(Helper& helper, int place) const;
  std::exception_ptr DoShare(int place) const;

  std::atomic<int>& idle_;
  std::vector<std::unique_ptr<Helper>> helpers_;
  // The first so many stand in for idle threads; the others sleep.
  int active_ = 0;
  // The round: null to end.
  const std::function<void(int)>* work_ = nullptr;
  int count_ = 0;
  int team_ = 1;
};

double ThreadCpuSeconds();

}  // namespace wolff::server
