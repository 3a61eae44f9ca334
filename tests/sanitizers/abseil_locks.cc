// Debian's Abseil is not built with ThreadSanitizer, which therefore cannot see its locks. In the
// tsan preset these definitions stand in front of the library's, and report each lock to it.

#include <dlfcn.h>
#include <sanitizer/tsan_interface.h>

#include <utility>

#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"

namespace {

// The library's definition of the function that calls this.
[[gnu::noinline]] void* LibraryVersionOfCaller() {
  Dl_info caller{};
  dladdr(__builtin_return_address(0), &caller);
  return dlsym(RTLD_NEXT, caller.dli_sname);
}

template <class Result, class... Arguments>
Result CallAs(void* function, Arguments... arguments) {
  return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

// The lock is free during the scope, and held again after it.
class Unlocked {
 public:
  explicit Unlocked(void* lock) : lock_(lock) { __tsan_release(lock_); }
  ~Unlocked() { __tsan_acquire(lock_); }

 private:
  void* lock_;
};

// Abseil tests a condition under the lock, on whichever thread holds it.
struct UnderLock {
  bool operator()() const {
    __tsan_acquire(lock);
    const bool holds = condition.Eval();
    __tsan_release(lock);
    return holds;
  }

  void* lock;
  const absl::Condition& condition;
};

}  // namespace

#define WOLFF_LIBRARY_VERSION static void* const library = LibraryVersionOfCaller()

namespace absl {
ABSL_NAMESPACE_BEGIN

void Mutex::Lock() {
  WOLFF_LIBRARY_VERSION;
  CallAs<void>(library, this);
  __tsan_acquire(this);
}

void Mutex::ReaderLock() {
  WOLFF_LIBRARY_VERSION;
  CallAs<void>(library, this);
  __tsan_acquire(this);
}

bool Mutex::TryLock() {
  WOLFF_LIBRARY_VERSION;
  const bool locked = CallAs<bool>(library, this);
  if (locked) __tsan_acquire(this);
  return locked;
}

void Mutex::Unlock() {
  WOLFF_LIBRARY_VERSION;
  __tsan_release(this);
  CallAs<void>(library, this);
}

void Mutex::ReaderUnlock() {
  WOLFF_LIBRARY_VERSION;
  __tsan_release(this);
  CallAs<void>(library, this);
}

void ReleasableMutexLock::Release() { std::exchange(mu_, nullptr)->Unlock(); }

void Mutex::LockWhen(const Condition& cond) {
  Lock();
  AwaitWithDeadline(cond, InfiniteFuture());
}

bool Mutex::AwaitWithTimeout(const Condition& cond, Duration timeout) {
  return AwaitWithDeadline(cond, Now() + timeout);
}

bool Mutex::AwaitWithDeadline(const Condition& cond, Time deadline) {
  WOLFF_LIBRARY_VERSION;
  const Unlocked waiting(this);
  const UnderLock test = {this, cond};
  const Condition reported(&test);
  return CallAs<bool>(library, this, &reported, deadline);
}

void CondVar::Wait(Mutex* mu) { WaitWithDeadline(mu, InfiniteFuture()); }

bool CondVar::WaitWithTimeout(Mutex* mu, Duration timeout) {
  return WaitWithDeadline(mu, Now() + timeout);
}

bool CondVar::WaitWithDeadline(Mutex* mu, Time deadline) {
  WOLFF_LIBRARY_VERSION;
  const Unlocked waiting(mu);
  return CallAs<bool>(library, this, mu, deadline);
}

void Notification::Notify() {
  WOLFF_LIBRARY_VERSION;
  __tsan_release(&notified_yet_);
  CallAs<void>(library, this);
}

void Notification::WaitForNotification() const {
  WaitForNotificationWithTimeout(InfiniteDuration());
}

bool Notification::WaitForNotificationWithTimeout(Duration timeout) const {
  WOLFF_LIBRARY_VERSION;
  // The inline test of the flag is one that the sanitizer sees.
  return CallAs<bool>(library, this, timeout) && HasBeenNotified();
}

ABSL_NAMESPACE_END
}  // namespace absl
