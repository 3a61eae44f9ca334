#pragma once

#include <functional>

namespace wolff {

// Lets long work ask whether to give up. Once it has said yes, it keeps saying so.
class AbortCheck {
 public:
  // The function may be empty, and must outlive its use.
  void Watch(const std::function<bool()>* should_abort) { should_abort_ = should_abort; }

  bool Poll() {
    aborted_ = aborted_ || (should_abort_ != nullptr && *should_abort_ && (*should_abort_)());
    return aborted_;
  }
  bool aborted() const { return aborted_; }

 private:
  const std::function<bool()>* should_abort_ = nullptr;
  bool aborted_ = false;
};

}  // namespace wolff
