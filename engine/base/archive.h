#pragma once

#include <bit>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace wolff::internal {

// Writes a checkpoint or reads one, through the same calls, so that the two cannot disagree.
// Values are stored as their little-endian bytes, and must have no padding.
class Archive {
  static_assert(std::endian::native == std::endian::little);

 public:
  explicit Archive(std::string* output) : output_(output) {}
  explicit Archive(std::string_view input) : input_(input) {}

  bool reading() const { return output_ == nullptr; }

  template <class T>
  void Span(std::span<T> values) {
    static_assert(std::is_trivially_copyable_v<T>);
    const size_t bytes = values.size_bytes();
    if (!reading()) {
      output_->append(reinterpret_cast<const char*>(values.data()), bytes);
    } else if (Require(bytes <= input_.size()) && bytes > 0) {
      std::memcpy(static_cast<void*>(values.data()), input_.data(), bytes);
      input_.remove_prefix(bytes);
    }
  }

  template <class... T>
  void Values(T&... values) {
    (Span(std::span(&values, 1)), ...);
  }

  // Its length, then its bytes.
  void Text(std::string& text) {
    uint64_t length = text.size();
    Values(length);
    if (reading() && !Require(length <= input_.size())) return;
    text.resize(length);
    Span(std::span(text));
  }

  // Returns whether everything so far has been sound.
  bool Require(bool condition) { return sound_ = sound_ && condition; }
  bool sound() const { return sound_; }
  // When reading: all that is left, which then counts as read.
  std::string_view TakeRest() { return std::exchange(input_, {}); }
  bool ReadWhole() const { return sound_ && input_.empty(); }

 private:
  std::string* output_ = nullptr;
  std::string_view input_;
  bool sound_ = true;
};

}  // namespace wolff::internal
