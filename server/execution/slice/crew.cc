#include "server/execution/slice/crew.h"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <system_error>
#include <utility>

namespace wolff::server {
namespace {

// A round may be shorter than the waking of a thread, so a wait begins with spinning.
void AwaitChange(const std::atomic<uint32_t>& counter, uint32_t old) {
  const auto until = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
  while (counter == old) {
    if (std::chrono::steady_clock::now() > until) counter.wait(old);
  }
}

void Increment(std::atomic<uint32_t>& counter) {
  ++counter;
  counter.notify_one();
}

}  // namespace

double ThreadCpuSeconds() {
  timespec now = {};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

void Crew::Recruit(int wanted) {
  for (; active_ > 0 && idle_ < 0; --active_) ++idle_;
  for (int idle = idle_; active_ < wanted && idle > 0; idle = idle_) {
    if (active_ == std::ssize(helpers_)) {
      auto helper = std::make_unique<Helper>();
      try {
        helper->thread = std::thread(&Crew::Serve, this, std::ref(*helper), active_ + 1);
      } catch (const std::system_error&) {
        return;
      }
      helpers_.push_back(std::move(helper));
    }
    if (idle_.compare_exchange_strong(idle, idle - 1)) ++active_;
  }
}

// A thread keeps the same items from round to round, and so their data in its cache.
std::exception_ptr Crew::DoShare(int place) const {
  try {
    for (int item = place; item < count_; item += team_) (*work_)(item);
  } catch (...) {
    return std::current_exception();
  }
  return nullptr;
}

void Crew::Serve(Helper& helper, int place) const {
  for (uint32_t round = 0;; ++round) {
    AwaitChange(helper.given, round);
    if (work_ == nullptr) break;
    helper.failure = DoShare(place);
    Increment(helper.done);
  }
  helper.cpu_seconds = ThreadCpuSeconds();
}

void Crew::ForEach(int count, const std::function<void(int)>& work) {
  Recruit(count - 1);
  work_ = &work;
  count_ = count;
  team_ = std::clamp(count, 1, active_ + 1);
  for (int i = 0; i + 1 < team_; ++i) Increment(helpers_[i]->given);
  std::exception_ptr failure = DoShare(0);
  for (int i = 0; i + 1 < team_; ++i) {
    AwaitChange(helpers_[i]->done, helpers_[i]->given - 1);
    if (helpers_[i]->failure) failure = helpers_[i]->failure;
  }
  if (failure) std::rethrow_exception(failure);
}

double Crew::Dismiss() {
  work_ = nullptr;
  double cpu_seconds = 0;
  for (const auto& helper : std::exchange(helpers_, {})) {
    Increment(helper->given);
    helper->thread.join();
    cpu_seconds += helper->cpu_seconds;
  }
  idle_ += std::exchange(active_, 0);
  return cpu_seconds;
}

}  // namespace wolff::server
