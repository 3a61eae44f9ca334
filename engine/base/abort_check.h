#pragma once

#include <functional>

namespace wolff::internal {

// Lets long work ask whether to give up. Once it has said yes, it keeps saying so.
class AbortCheck {
 public:
  // The function may be null or empty, and must outlive its use.
  explicit AbortCheck(const std::function<bool()>* should_abort = nullptr)
      : should_abort_(should_abort) {}
  void Watch(const std::function<bool()>* should_abort) { should_abort_ = should_abort; }

  bool Poll() {
    aborted_ = aborted_ || (should_abort_ != nullptr && *should_abort_ && (*should_abort_)());
    return aborted_;
  }
  bool aborted() const { return aborted_; }

 private:
  const std::function<bool()>* should_abort_;
  bool aborted_ = false;
};

}  // namespace wolff::internal
